"""Ledgers as stores systems export them give the plan of the plain one. All lines are synthetic."""

# ruff: noqa: E501  (an export's lines are long)

from pathlib import Path

import pandas as pd
import pytest

import sparewise as sw
from sparewise.findings import findings_of

CASES = Path(__file__).parents[1] / "data" / "ledgers"
REQUEST = {"mission": "90 d", "min_support": 0.9, "objective": "min-cost"}
USED = [("GASKET-A", 2), ("HOSE-B", 1)]
FLAGS = ("--mission", "90 d", "--min-support", "0.9", "--objective", "min-cost", "--json")


def solved(usage, parts=CASES / "parts.csv", **settings):
    return sw.solve(sw.load(parts, usage=usage, **REQUEST | settings))


def figures(plan):
    return plan.parts["quantity"].tolist(), pytest.approx(plan.support)


@pytest.fixture(scope="module")
def plain():
    return figures(solved(CASES / "plain.csv"))


def export(header, *lines):
    """Those lines for each part and month of the plain ledger. `n` is what was used."""
    each = (
        line.format(p=part, n=n, m=f"{month:02}", i=2 * month + n, big=7 * n)
        for month in range(1, 13)
        for part, n in USED
        for line in lines
    )
    return "\n".join([header, *each])


def refusal(usage, **settings):
    with pytest.raises(sw.InputError) as refused:
        solved(usage, **settings)
    (finding,) = findings_of(refused.value)
    return finding


@pytest.mark.parametrize(
    ("name", "said"),
    [
        ("from-to", "WH/Stock → WH/Stock/Rack 2 (24 lines)"),
        ("cancelled", "Cancelled (4 lines)"),
        ("in-out", "24 lines left out with nothing in 'Issued'"),
        ("spanish-mb51", "left out 101 (1 line)"),
    ],
)
def test_lines_that_are_not_demand_are_left_out_and_counted(name, said, plain):
    plan = solved(CASES / f"{name}.csv")
    assert (figures(plan), plan.warnings) == (plain, [])
    assert said in " ".join(plan.scenario.reading)


def test_receipts_alone_and_mixed_units_are_refused():
    assert refusal(CASES / "receipts-only.csv").code == "no-issues"
    mixed = refusal(CASES / "two-units.csv")
    assert (mixed.code, "HOSE-B" in mixed.text, "GASKET" in mixed.text) == (
        "two-units",
        True,
        False,
    )


def test_the_lines_of_several_ships_are_a_doubt(plain):
    (doubt,) = solved(CASES / "three-ships.csv").doubts
    assert "MV Alpha (33%)" in doubt.text
    one = solved(CASES / "three-ships.csv", **doubt.choices[0].applied({}))
    assert (figures(one), one.warnings) == (plain, [])
    assert not solved(CASES / "three-ships.csv", usage_factor=1 / 3).warnings


def test_a_line_for_each_unit(plain, command):
    usage, named = CASES / "no-quantity.csv", {"part": "line_text", "date": "billed_on"}
    assert refusal(usage, usage_columns=named).choices[0].setting == "one_per_line"
    flags = ("--usage", usage, "--one-per-line", "--usage-columns", "date=billed_on")
    parts = command("solve", CASES / "parts.csv", *flags, *FLAGS).json["parts"]
    assert [part["quantity"] for part in parts] == plain[0]


def test_a_list_is_asked_nothing_that_usage_makes_moot(plain):
    plan = solved(CASES / "plain.csv", CASES / "other-counts-list.csv")
    assert (figures(plan), plan.warnings) == (plain, [])


def test_a_spanish_list_needs_no_flag():
    plan = solved(CASES / "spanish-mb51.csv", CASES / "spanish-list.csv", defaults={"cost": 1})
    english = pd.DataFrame({"part": ["GASKET-A", "HOSE-B"], "cost": 1})
    assert figures(plan) == figures(solved(CASES / "plain.csv", english))
    assert [doubt.weight for doubt in plan.doubts] == ["minor"]


# By name: the number of choices that it takes, its header, and its lines.
EXPORTS = {
    "SAP, Portuguese": (
        0,
        "Material;Texto breve de material;Centro;Depósito;Tipo de movimento;Data de lançamento;"
        "Qtd.  UM registro;UM registro;Montante em MI;Centro custo;Txt.tipo movimento",
        "{p};Peça;1000;0001;201;15.{m}.2024;-{n},000;UN;-1.234,50;C{i};SM para centro custo",
        "{p};Peça;1000;0001;101;03.{m}.2024;{big},000;CX;9.000,00;;EM entrada mercador.",
        "{p};Peça;1000;0002;311;04.{m}.2024;{n},000;UN;0,00;;TR transf.no centro",
    ),
    "SAP, Spanish": (
        1,
        "Material;Texto breve de material;Centro;Almacén;Clase de movimiento;Un.medida de entrada;"
        "Fe.contabilización;Documento material;Impte.mon.local;Cantidad",
        "{p};Junta;P100;A1;261;UN;15.{m}.2024;49000{i};20,00-;{n}-",
        *(f"{{p}};Junta;P2{k}0;B{k};201;UN;15.{{m}}.2024;491{k}{{i}};5,00-;1-" for k in range(9)),
        "{p};Junta;P100;A1;101;UN;02.{m}.2024;50000{i};90,00;{big}",
    ),
    "SAP, French": (
        0,
        "Article;Division;Magasin;Code mouvement;Texte code mouvement;Stock spécial;Date comptable;"
        "Qté en unité saisie;UQ de saisie;Désignation article;Date de saisie;Nom de l'utilisateur",
        "{p};TA11;M1;261;SM pour ordre;;15.{m}.2024;-{big};PCE;Joint;16.{m}.2024;U{n}",
        "{p};TA11;M1;262;Annul. SM;;15.{m}.2024;{big};PCE;Joint;16.{m}.2024;U{n}",
        "{p};TA11;M1;261;SM pour ordre;;15.{m}.2024;-{n};PCE;Joint;16.{m}.2024;U9",
    ),
    "SAP, with an item number first, and a cancelled line that was reversed too": (
        0,
        "Item,Código,Posting Date,MvT,Qty in Un. of Entry,EUn,Qty in base unit,Cancelled",
        "1,{p},2024-{m}-15,261,-1,BOX,-{n},",
        "2,{p},2024-{m}-15,261,-{big},EA,-{big},X",
        "1,{p},2024-{m}-15,262,{big},EA,{big},",
    ),
    "Odoo": (
        0,
        "Date,Reference,Product,Lot/Serial Number,From,To,Done,Unit of Measure,Status",
        "2024-{m}-15 09:00:00,WH/MO/{i},[{p}] Spare,,WH/Stock,Virtual Locations/Production,{n}.00,Units,Done",
        "2024-{m}-15 09:00:00,WH/OUT/{i},[{p}] Spare,,WH/Stock,Partners/Customers,5.00,Units,Cancelled",
        "2024-{m}-02 09:00:00,WH/IN/{i},[{p}] Spare,L{i},Partners/Vendors,WH/Stock,{big},Units,Done",
        "2024-{m}-03 09:00:00,WH/PC/{i},[{p}] Spare,,WH/Stock,WH/Pre-Production,{n},Units,Done",
        "2024-{m}-04 09:00:00,Count,[{p}] Spare,,WH/Stock,Virtual Locations/Inventory adjustment,1,Units,Done",
    ),
    "Odoo, with two warehouses": (
        1,
        "Date,Product,From,To,Done",
        "2024-{m}-15,{p},TERN/Stock/Shelf {n},Partners/Customers,{n}",
        "2024-{m}-15,{p},SKUA/Stock,Partners/Customers,1",
    ),
    "a stock card": (
        0,
        "item_code,date,doc_no,rec_qty,iss_qty,balance",
        "{p},2024-{m}-03,GRN{i},{n},0,{big}",
        "{p},2024-{m}-15,SIV{i},0,{n},6",
    ),
    "a stock card with one column": (
        0,
        "item_code,date,qty,balance",
        "{p},2024-{m}-03,{n},{n}",
        "{p},2024-{m}-15,{n},0",
    ),
    "ERPNext": (
        0,
        "Date,Item,Item Name,Stock UOM,In Qty,Out Qty,Balance Qty,Warehouse,Item Group,"
        "Valuation Rate,Voucher Type,Voucher #,Company",
        "2024-{m}-01 10:00:00,{p},Spare,Nos,{big},0,9,Stores - X,Spares,10,Purchase Receipt,PRE-{i},X",
        "2024-{m}-05 10:00:00,{p},Spare,Nos,0,-5,4,Stores - X,Spares,10,Stock Entry,STE-1{i},X",
        "2024-{m}-05 10:00:00,{p},Spare,Nos,5,0,5,Ship - X,Spares,10,Stock Entry,STE-1{i},X",
        "2024-{m}-15 10:00:00,{p},Spare,Nos,0,-{n},3,Ship - X,Spares,10,Stock Entry,STE-2{i},X",
        "2024-{m}-20 10:00:00,{p},Spare,Nos,0,-1,2,Ship - X,Spares,10,Stock Reconciliation,R-{i},X",
    ),
    "Maximo": (
        1,
        "ITEMNUM,STORELOC,TRANSDATE,ACTUALDATE,QUANTITY,CURBAL,UNITCOST,ASSETNUM,ENTERBY,ISSUETYPE,"
        "GLDEBITACCT,LINECOST,ROLLUP,ORGID,SITEID,REFWO,LINETYPE",
        "{p},MAIN,2024-{m}-16,2024-{m}-15,-{n},{i},10,A{i},U{n},ISSUE,6000-{n},10,0,ORG,TERN,{i},ITEM",
        "{p},SHED,2024-{m}-16,2024-{m}-15,-1,{i},10,B{i},U3,ISSUE,6000-3,10,1,ORG,SKUA,1{i},ITEM",
    ),
    "a ship's planned maintenance system": (
        0,
        "Stock Item No.,Name,Transaction Date,Transaction Type,Quantity,Location,Work Order,User",
        "{p},Spare,15/{m}/2024,Used,-{n},Store {n},{i},CE",
        "{p},Spare,02/{m}/2024,Purchased,{big},Store {n},,2E",
        "{p},Spare,20/{m}/2024,Transferred out,-3,Store {n},,2E",
        "{p},Spare,21/{m}/2024,Lost,-1,Store {n},,CE",
    ),
    "Maximo, in French": (
        0,
        "Article;Site;Type de transaction;Date réelle;Date de transaction;Quantité;Actif;Emplacement",
        "{p};CENTRAL;SORTIE;15/{m}/24 09:30;16/{m}/24 08:00;{big};A-1;Chaudière",
        "{p};CENTRAL;RETOUR;15/{m}/24 10:30;16/{m}/24 08:00;{big};A-1;Chaudière",
        "{p};CENTRAL;SORTIE;15/{m}/24 11:30;16/{m}/24 08:00;{n};A-2;Moteur",
    ),
    "SAP, with short headers": (
        0,
        "Material;Ce.;CMv;Doc.mat.;Fe.contab.;Ctd.en UME;UME;Importe ML",
        "{p};1000;261;49000{i};15.{m}.2024;{n},000-;UN;12,50-",
        "{p};1000;101;50000{i};02.{m}.2024;{big},000;UN;90,00",
    ),
    "two stores, and no document": (
        0,
        "Data;Código;Armazém;Qtde. Entrada;Qtde. Saída",
        "2024-{m}-01;{p};Central;{big};",
        "2024-{m}-05;{p};Central;;5",
        "2024-{m}-05;{p};Convés;5;",
        "2024-{m}-15;{p};Convés;;{n}",
    ),
    "a stock card whose documents show transfers": (
        1,
        "item_code,date,doc_no,rec_qty,iss_qty",
        "{p},2024-{m}-15,IN-{i},0,{n}",
        "{p},2024-{m}-03,GRN-{i},{big},0",
        "{p},2024-{m}-09,TRF-{i},0,3",
    ),
    "a stock card whose remarks show transfers": (
        1,
        "Part,Date,Remarks,In,Out",
        "{p},2024-{m}-15,Issued to the engine room,,{n}",
        "{p},2024-{m}-09,Transfer to MV Skua,,3",
    ),
    "requests, of which some are not yet met": (
        0,
        "Part,Date,Qty requested,Qty issued",
        "{p},2024-{m}-15,{big},{n}",
        "{p},2024-{m}-20,{n},",
    ),
    "receipts that only a reason shows": (
        1,
        "Part,Date,Quantity,Reason",
        "{p},2024-{m}-15,{n},Breakdown",
        "{p},2024-{m}-02,{n},Purchase",
    ),
    "one cause in two columns": (
        1,
        "Part,Date,Quantity,Reference,Step",
        "{p},2024-{m}-15,{n},WH/OUT/{i},Gone",
        "{p},2024-{m}-02,{n},WH/IN/{i},Dock",
        "{p},2024-{m}-03,{n},WH/IN/1{i},Quay",
    ),
    "a mark on the lines that were reversed": (
        1,
        "Part,Date,Type,Quantity,Reversed",
        "{p},2024-{m}-15,Issue,{n},",
        "{p},2024-{m}-15,Issue,1,X",
    ),
    "ships under the header Asset": (
        1,
        "Part,Date,Quantity,Asset",
        "{p},2024-{m}-15,{n},MV Tern",
        "{p},2024-{m}-15,1,MV Skua",
    ),
    "SAP's types under a header that is not known": (
        0,
        "Material,Date,Mov. material,Quantity",
        "{p},2024-{m}-15,261,{n}",
        "{p},2024-{m}-09,311,{n}",
    ),
    "an issue that is undone, in German": (
        0,
        "Artikel,Datum,Bewegungsart,Menge",
        "{p},15.{m}.2024,Warenausgang,{n}",
        "{p},15.{m}.2024,Warenausgang,{big}",
        "{p},16.{m}.2024,Storno Warenausgang,{big}",
    ),
    "a loan among the issues": (
        1,
        "Part,Date,Type,Quantity",
        "{p},2024-{m}-15,Stock out,{n}",
        "{p},2024-{m}-09,Loan out,1",
    ),
    "a direction, and a reason that shows transfers": (
        1,
        "Part,Date,Direction,Quantity,Reason",
        "{p},2024-{m}-15,OUT,{n},Repair",
        "{p},2024-{m}-09,OUT,1,Transfer",
    ),
    "a stock card with two rows of headers": (
        0,
        ",,Receipts,,Issues,\nDate,Part,Qty,Value,Qty,Value",
        "2024-{m}-15,{p},,,{n},10",
        "2024-{m}-02,{p},{big},70,,",
    ),
    "units beside the figures": (
        0,
        "Date,Stock Item,Inwards Qty,Outwards Qty",
        "2024-{m}-15,{p},,{n} Nos",
        "2024-{m}-02,{p},1 Box,",
    ),
    "remarks that each have a number": (
        1,
        "Part,Date,Quantity,Description",
        "{p},2024-{m}-15,{n},Issued to job {i}",
        "{p},2024-{m}-02,{n},Stock received on order {i}",
    ),
    "purchase orders among work orders": (
        1,
        "Part,Date,Quantity,Order category",
        "{p},2024-{m}-15,{n},WO",
        "{p},2024-{m}-02,1,PO",
    ),
    "what was asked for, beside what was given": (
        1,
        "Part,Date,Quantity,Qty delivered",
        "{p},2024-{m}-15,{big},{n}",
    ),
    "a day apart from its month and year": (0, "Part,Year,Month,Day,Qty", "{p},2024,{m},15,{n}"),
    "types of a firm's own": (
        1,
        "Material,Posting Date,Movement Type,Quantity",
        "{p},2024-{m}-15,Z61,{n}",
        "{p},2024-{m}-15,Z11,{big}",
    ),
    "signs alone, with larger receipts": (
        1,
        "Part,Date,Quantity",
        "{p},2024-{m}-15,-{n}",
        "{p},2024-{m}-02,{big}",
    ),
    "a supplier on the receipts": (
        1,
        "Part,Date,Quantity,Supplier",
        "{p},2024-{m}-15,{n},",
        "{p},2024-{m}-02,{big},Acme",
    ),
    "deleted lines": (
        0,
        "Part,Date,Quantity,deleted_at",
        "{p},2024-{m}-15,{n},NULL",
        "{p},2024-{m}-15,{big},2024-{m}-16 08:00:00",
    ),
    "ships under the header Unit": (
        1,
        "Part,Date,Quantity,Unit",
        "{p},2024-{m}-15,{n},Tern",
        "{p},2024-{m}-15,1,Skua",
    ),
}


@pytest.mark.parametrize("name", EXPORTS)
def test_an_export_gives_the_plain_plan_after_its_first_choice(name, write, plain):
    choices, *text = EXPORTS[name]
    usage, settings = write(export(*text), "usage.csv"), {}
    if choices:
        (doubt,) = sw.check(CASES / "parts.csv", usage=usage, **REQUEST).doubts
        likely = [c for c in doubt.choices if c.value == "Z61"] or doubt.choices
        settings = likely[0].applied({})
    plan = solved(usage, **settings)
    assert (figures(plan), plan.warnings) == (plain, [])


@pytest.mark.parametrize("header", ["Transaction type", "Operation"])
@pytest.mark.parametrize(
    "phrase",
    ["Move order issue", "Issue to other vessel", "Return to maker", "Salida por merma"],
)
def test_a_phrase_is_not_judged_by_one_of_its_words(write, header, phrase):
    lines = "{p},2024-{m}-15,{n},Issue to work order", f"{{p}},2024-{{m}}-15,1,{phrase}"
    usage = write(export(f"Part,Date,Quantity,{header}", *lines), "usage.csv")
    (doubt,) = sw.check(CASES / "parts.csv", usage=usage, **REQUEST).doubts
    assert phrase in doubt.text
    assert doubt.choices[0].value == "Issue to work order"


@pytest.mark.parametrize(
    ("header", "first", "second", "code"),
    [
        ("Qty issued,Qty returned", "{big},0", "{n},1", "other-quantity"),
        ("Quantity,Type", "-{big},Issue", "-1,Return", "return-outward"),
        ("Quantity,Remarks", "{n} m,", "1 roll,", "two-units"),
    ],
)
def test_quantities_that_may_not_add_up_are_a_doubt(write, header, first, second, code):
    lines = (f"{{p}},2024-{{m}}-15,{cells}" for cells in (first, second))
    usage = write(export(f"Part,Date,{header}", *lines), "usage.csv")
    doubts = sw.check(CASES / "parts.csv", usage=usage, **REQUEST).doubts
    assert [doubt.code for doubt in doubts] == [code]


@pytest.mark.parametrize("form", ["{}", "{}000", "/Date({}000)/"])
def test_dates_as_the_time_since_1970(form, plain):
    lines = pd.read_csv(CASES / "plain.csv")
    seconds = [int(pd.Timestamp(day, tz="UTC").timestamp()) for day in lines["Date"]]
    assert figures(solved(lines.assign(Date=list(map(form.format, seconds))))) == plain


@pytest.mark.parametrize("form", ["%y%j", "1%y%j"])
def test_dates_as_the_day_of_the_year(form, plain):
    ledger = pd.read_csv(CASES / "plain.csv", parse_dates=["Date"])
    plan = solved(ledger.assign(Date=ledger["Date"].dt.strftime(form)))
    assert (figures(plan), plan.warnings) == (plain, [])
    assert "2024-01-15 to 2024-12-15" in " ".join(plan.scenario.reading)


def test_units_and_receipts_under_headers_that_are_not_known(write):
    mixed = export("Part,Date,Qty,Item unit", "{p},2024-{m}-15,1,VIAL", "{p},2024-{m}-16,1,BOX")
    assert refusal(write(mixed, "a.csv")).code == "two-units"
    received = refusal(write(export("Part,Date,Qty Rcvd", "{p},2024-{m}-15,{n}"), "b.csv"))
    assert "'Qty Rcvd' gives receipts" in received.text


def test_a_column_that_marks_lines_as_large_as_receipts_is_a_doubt(write, plain):
    receipts = "".join(f"\n{p},2024-0{m}-02,{5 * n},NB" for m in (1, 4, 7, 9) for p, n in USED)
    text = export("Part,Date,Quantity,Order type", "{p},2024-{m}-15,{n},PM0{n}") + receipts
    (doubt,) = solved(usage := write(text, "usage.csv")).doubts
    assert figures(solved(usage, **doubt.choices[0].applied({}))) == plain


SAP_LIST = """\
Material;Txt.brv.material;Prz.entrg.prev.;Estoque total;Ponto reabastec.;Estoque máximo;\
Preço Unit.;Criticidade;Qtd. RTP1;Qtd.ordem;CMM;Setor de atividade;1 LTD;2 LTD;Valor total
GASKET-A;Junta;90;30;2;6;10,00;1;2;4;1,5;31;2;0;300,00
HOSE-B;Mangueira;45;0;1;3;20,00;3;5;2;0,3;33;7;3;0,00
"""


def test_a_portuguese_list_is_read_with_its_prices_and_lead_times(write, plain):
    parts, usage = write(SAP_LIST), write(export(*EXPORTS["SAP, Portuguese"][1:]), "usage.csv")
    plan = solved(usage, parts)
    assert (figures(plan), [doubt.weight for doubt in plan.doubts]) == (plain, ["minor"])
    supplied = {"supply": "continuous", "mission": None, "min_support": None, "min_fill_rate": 0.9}
    english = pd.read_csv(CASES / "parts.csv").assign(**{"lead time (d)": [90, 45]})
    assert solved(usage, parts, **supplied).fill_rate == pytest.approx(
        solved(usage, english, **supplied).fill_rate
    )


@pytest.mark.parametrize(
    "header",
    [
        "Código;Tasa de fallos (1/años);Cantidad instalada;Precio unitario",
        "Código;Taxa de falhas (1/anos);Quantidade instalada;Preço unitário",
        "Code article;Taux de défaillance (1/ans);Quantité installée;Prix unitaire",
        "Teilenummer;Ausfallrate (1/Jahre);Eingebaut;Stückpreis (EUR)",
    ],
)
def test_a_list_of_lives_in_another_language(write, header):
    rows = "\nA;3;2;10\nB;1;4;25\n"
    english = sw.solve(sw.load(write("part;rate (1/y);installed;cost" + rows, "en.csv"), **REQUEST))
    plan = sw.solve(sw.load(write(header + rows), **REQUEST))
    assert (figures(plan), plan.cost, plan.warnings) == (figures(english), english.cost, [])


def test_a_further_spelling_leaves_a_list_that_planned_as_it_was(write, plain):
    rows = "\nPump,900,Steel,3,7,50\nValve,2000,Steel,2,9,60\n"
    request = REQUEST | {"defaults": {"cost": 1}}
    before = sw.solve(sw.load(write("name,mtbf,a,b,c,d" + rows, "a.csv"), **request))
    plan = sw.solve(sw.load(write("name,mtbf,Material,Eingebaut,Bestand,Preis" + rows), **request))
    assert (figures(plan), plan.cost) == (figures(before), before.cost)
    by_name = write("name,Material,cost\nGASKET-A,Cork,10\nHOSE-B,Rubber,20\n")
    assert figures(solved(CASES / "plain.csv", by_name)) == plain
    by_number = write("Material,Description,cost\nGASKET-A,Seal,10\nHOSE-B,Seal,20\n")
    assert figures(solved(CASES / "plain.csv", by_number)) == plain


def test_usage_where_takes_several_values_as_a_list_or_as_flags(write, plain, command):
    lines = ["{p},2024-{m}-15,{n},Hold {n}", "{p},2024-{m}-15,9,Other"]
    usage = write(export("Part,Date,Quantity,Step", *lines), "usage.csv")
    for values in (["hold 1", "Hold 2"], "Hold 1, Hold 2", "Hold*"):
        assert figures(solved(usage, usage_where={"step": values})) == plain
    flags = ("--usage-where", "Step=Hold 1", "--usage-where", "Step=Hold 2")
    parts = command("solve", CASES / "parts.csv", "--usage", usage, *flags, *FLAGS).json["parts"]
    assert [part["quantity"] for part in parts] == plain[0]
    slip = solved(usage, usage_where={"Step": ["Hold*", "Hodl 3"]})
    assert [doubt.code for doubt in slip.doubts] == ["value-absent"]
    assert refusal(usage, usage_where={"Stage": "Hold 1"}).code == "no-such-header"


def test_the_user_s_word_overrules_what_is_known(write):
    lines = pd.read_csv(CASES / "cancelled.csv")
    every = solved(lines, usage_where={"Status": "*"})
    assert figures(every) == figures(solved(lines.drop(columns="Status")))


def test_a_sheet_of_periods_with_a_row_for_each_ship_is_a_doubt(write, plain):
    months = ",".join(f"2024-{month:02}" for month in range(1, 13))
    rows = [f"{ship},{part}" + f",{n}" * 12 for ship in ("Tern", "Skua") for part, n in USED]
    usage = write("\n".join([f"Ship,Code,{months}", *rows]), "usage.csv")
    (doubt,) = solved(usage).doubts
    assert figures(solved(usage, **doubt.choices[0].applied({}))) == plain


def test_parts_that_are_not_on_the_list_raise_no_doubt_about_units_or_ships(write, plain):
    lines = ["{p},2024-{m}-15,{n},EA,Tern", "OIL,2024-{m}-15,1,L,Skua", "OIL,2024-{m}-15,1,KG,Tern"]
    plan = solved(write(export("Part,Date,Quantity,UoM,Ship", *lines), "usage.csv"))
    assert figures(plan) == plain
    assert "several-sites" not in [doubt.code for doubt in plan.doubts]


@pytest.mark.parametrize(
    ("header", "first", "second"),
    [
        ("Status", "Planned", "Unplanned"),
        ("Action", "Scrapped", "Repaired"),
        ("Cancelled", "1", "2"),
        ("Name of ship", "Tern", "Skua"),
    ],
)
def test_words_that_could_mean_something_else_leave_no_line_out(write, header, first, second):
    lines = [f"{{p}},2024-{{m}}-15,{{n}},{value}" for value in (first, second)]
    usage = write(export(f"Part,Date,Quantity,{header}", *lines), "usage.csv")
    plan = solved(usage)
    assert figures(plan) == figures(solved(pd.read_csv(usage).drop(columns=header)))
    assert [header in doubt.text for doubt in plan.doubts] == [True]


def test_months_with_no_issue_still_count_in_a_summary_of_both_directions():
    months = pd.DataFrame({"part": "GASKET-A", "month": [f"2024-0{m}" for m in range(1, 7)]})
    months["issued"] = [0, 0, 2, 1, 3, 0]
    assert figures(solved(months.assign(received=4))) == figures(solved(months))
