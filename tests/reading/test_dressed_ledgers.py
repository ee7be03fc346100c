"""One synthetic ledger, dressed at random as stores systems export theirs.

It gives the counts that it was written from, or a finding whose choice does, and nothing else.
For a longer run, set SPAREWISE_FUZZ to the number of times as many rounds.
"""

import csv
import io
import os
import random
from contextlib import suppress
from datetime import datetime

import numpy as np
import pytest

import sparewise as sw
from sparewise.findings import findings_of
from sparewise.reading.overrides import validated
from sparewise.reading.records.usage.files import read_usage
from tests.reading.test_fuzz import mutated, rubbish

LONGER = int(os.environ.get("SPAREWISE_FUZZ", "1"))
PARTS = np.array(["GASKET-A", "HOSE-B", "40017"], dtype=object)
COUNTS = {
    "GASKET-A": [2, 1, 3, 2, 1, 4, 2, 2],
    "HOSE-B": [1, 0, 2, 0, 0, 1, 5, 1],
    "40017": [0, 3, 0, 0, 1, 0, 0, 2],
}
ISSUES = [
    (part, datetime(2024, month, 15, 9, 30), count)
    for month in range(1, 9)
    for part, counts in COUNTS.items()
    if (count := counts[month - 1])
]
# In English, Spanish, Portuguese, French and German; and in words that are in no list of ours.
WORDS = {
    "part": ("Part", "Código", "Produto", "Article", "Materialnummer", "Osa"),
    "date": ("Posting Date", "Fecha", "Data de lançamento", "Date comptable", "Datum", "Päivä"),
    "quantity": ("Qty", "Cantidad", "Quantidade", "Quantité", "Menge", "Qty"),
    "type": ("Type", "Tipo", "Tipo de movimento", "Code mouvement", "Bewegungsart", "Laji"),
    "issue": ("Issue", "Salida", "Saída", "Sortie", "Entnahme", "Otto"),
    "receipt": ("Receipt", "Entrada", "Compra", "Réception", "Wareneingang", "Tulo"),
    "transfer": ("Transfer out", "Traslado", "Transferência", "Transfert", "Umlagerung", "Siirto"),
    "out": ("Out Qty", "Salidas", "Saídas", "Sorties", "Abgang", "iss_qty"),
    "in": ("In Qty", "Entradas", "Entradas", "Entrées", "Zugang", "rec_qty"),
    "status": ("Status", "Estado", "Situação", "Statut", "Status", "Tila"),
    "done": ("Done", "Hecho", "Concluído", "Fait", "Gebucht", "Valmis"),
    "void": ("Draft", "Anulado", "Cancelado", "Annulé", "Storniert", "Peruttu"),
    "site": ("Vessel", "Centro", "Navio", "Division", "Werk", "Alus"),
    "from": ("From", "Desde", "Origem", "De", "Von", "Source"),
    "to": ("To", "Hasta", "Destino", "Vers", "Nach", "Destination"),
    "vendor": ("Vendors", "Proveedores", "Fornecedores", "Fournisseurs", "Lieferanten", "Myyjä"),
    "use": ("Production", "Producción", "Produção", "Production", "Produktion", "Tuotanto"),
}
HARMLESS = {
    "User": ["JSMITH", "AKHAN", "MLEE"],
    "Nome do usuário": ["ANA", "RUI"],
    "Work centre": ["MECH", "ELEC"],
    "Centro custo": ["101", "201", "301"],
    "Kostenstelle": ["4100", "4200"],
    "Entered by": ["Chief", "2/E"],
    "Clerk": ["Out", "Lee", "Ng"],
    "Shift": ["Day", "Night"],
    "Bin": ["A1", "B2"],
    "Remarks": ["", "Leaking", "Used at overhaul", "Lost pressure"],
    "Amount": ["12.50", "100", "200"],
    "Currency": ["EUR", "USD"],
    "Work order": ["WO-1", "WO-2", "WO-3"],
    "Doc no": [f"49000{n}" for n in range(50)],
    "Line status": ["Closed", "Posted"],
    "Status date": ["2024-09-01", "2024-09-02"],
    "Job type": ["Planned", "Breakdown"],
    "Planned qty": ["1", "2", "3"],
    "Signed off": ["J. Smith", "A. Khan"],
}
DATES = ("%Y-%m-%d", "%d.%m.%Y", "%m/%d/%Y", "%d-%b-%y", "%Y-%m-%d %H:%M:%S", "%d/%m/%Y %H:%M")
LAYOUTS = ("plain", "signed", "types", "sap", "in and out", "route", "units", "references")


def dressed(rng):
    word = {name: each[language] for language in [rng.randrange(6)] for name, each in WORDS.items()}
    layout, form = rng.choice(LAYOUTS), rng.choice(DATES)
    others = {"plain": [], "units": [], "signed": ["receipt"], "in and out": ["receipt"]}
    kinds = others.get(layout, ["receipt", "transfer"])
    unit = rng.choice(["", "", " pcs", "\N{NO-BREAK SPACE}UN"])
    sites, voids = rng.choice([1, 1, 3]), rng.random() < 0.4

    def extra(most):
        day = datetime(2024, rng.randint(1, 8), 15, 14)
        return rng.choice(PARTS), day, rng.randint(1, most)

    lines = [(*issue, "issue", "done", 0) for issue in ISSUES]
    lines += [(*extra(4), "issue", "done", s) for s in range(1, sites) for _ in range(12)]
    lines += [(*extra(40), kind, "done", 0) for kind in kinds for _ in range(rng.randint(1, 20))]
    lines += [(*extra(9), "issue", "void", 0) for _ in range(rng.randint(1, 4) * voids)]
    if layout == "units":
        lines = [line for line in lines for _ in range(line[2])]
    rng.shuffle(lines)

    harmless, rows = rng.sample(sorted(HARMLESS), rng.randint(0, 5)), []
    for number, (part, day, count, kind, status, site) in enumerate(lines):
        quantity, signed = word["quantity"], count if kind == "receipt" else -count
        start, end = {
            "issue": ("WH/Stock", f"Virtual/{word['use']}"),
            "receipt": (f"Partners/{word['vendor']}", "WH/Stock"),
            "transfer": ("WH/Stock", "WH/Stock/Shelf 2"),
        }[kind]
        code = {"issue": "261", "receipt": "101", "transfer": "311"}[kind]
        prefix = {"issue": "OUT", "receipt": "IN", "transfer": "INT"}[kind]
        row = {word["part"]: part, word["date"]: day.strftime(form)} | {
            "plain": {quantity: f"{count}{unit}"},
            "units": {},
            "signed": {quantity: signed},
            "types": {quantity: count, word["type"]: word[kind]},
            "sap": {quantity: signed, word["type"]: code},
            "in and out": {word["in"]: max(signed, 0) or "", word["out"]: max(-signed, 0) or ""},
            "route": {quantity: count, word["from"]: start, word["to"]: end},
            "references": {quantity: count, "Reference": f"WH/{prefix}/{number:05}"},
        }[layout]
        row |= {word["status"]: word[status]} if voids else {}
        row |= {word["site"]: f"P{site + 1}00"} if sites > 1 else {}
        rows.append(row | {header: rng.choice(HARMLESS[header]) for header in harmless})
    text = io.StringIO()
    headers = rng.sample(list(rows[0]), len(rows[0]))
    writer = csv.DictWriter(text, headers, delimiter=rng.choice(",;\t"), lineterminator="\n")
    writer.writeheader()
    writer.writerows(rows)
    return text.getvalue()


def read(settings):
    try:
        drawn = read_usage(validated(settings), PARTS)
    except sw.InputError as error:
        return None, findings_of(error)
    return dict(zip(drawn.labels, drawn.counts.tolist(), strict=True)), drawn.warnings


def reaches_the_counts(settings, choices_left):
    counts, findings = read(settings)
    if counts == COUNTS or not choices_left:
        return counts == COUNTS
    offered = (choice for each in findings[:1] for choice in each.choices if not choice.needs)
    return any(
        reaches_the_counts(choice.applied(settings), choices_left - 1)
        for choice in offered
        if choice.setting != "usage_factor"
    )


@pytest.mark.parametrize("seed", range(100 * LONGER))
def test_a_dressed_ledger_gives_its_counts_or_a_choice_that_does(write, seed):
    text = dressed(random.Random(seed))
    assert reaches_the_counts({"usage": write(text, "usage.csv")}, 4), text


@pytest.mark.parametrize("seed", range(20 * LONGER))
def test_harmless_columns_raise_no_warning(write, seed):
    rng = random.Random(seed)
    headers = rng.sample(sorted(HARMLESS), rng.randint(1, len(HARMLESS)))
    rows = [["Part", "Date", "Quantity", *headers]] + [
        [part, f"{day:%Y-%m-%d}", str(count), *(rng.choice(HARMLESS[h]) for h in headers)]
        for part, day, count in ISSUES
    ]
    assert read({"usage": write("\n".join(map(",".join, rows)))}) == (COUNTS, [])


def test_damaged_ledgers_and_odd_selections_end_in_counts_or_an_input_error(write):
    rng = random.Random(5)
    for _ in range(120 * LONGER):
        lines = dressed(rng).splitlines()[: rng.choice([2, 3, 8, 30])]
        headers = next(csv.reader(lines, delimiter=max(",;\t", key=lines[0].count)))
        settings = {"usage": write(mutated("\n".join(lines), rng), "usage.csv")}
        if rng.random() < 0.4:
            value = rng.choice([rubbish(rng), "*", "<0", "", '"', "[*", "*a*,*", "a\nb"])
            settings["usage_where"] = {rng.choice(headers): value}
        with suppress(sw.InputError):
            assert (read_usage(validated(settings), PARTS).counts >= 0).all()
