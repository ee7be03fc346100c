for (const listing of document.querySelectorAll(".listing")) {
  const body = listing.querySelector("tbody"), search = listing.querySelector("input");
  const status = listing.querySelector("[role=status]"), more = listing.querySelector(".controls button");
  const headers = [...listing.querySelectorAll("thead th")], order = new Intl.Collator(undefined, {numeric: true});
  const lines = [...body.rows].map(row => ({row}));
  let most = Number(listing.dataset.shown);

  function show() {
    const wanted = search.value.trim().toLowerCase();
    let found = 0;
    for (const line of lines) {
      if (wanted) line.text ??= [...line.row.cells].map(cell => cell.textContent).join("\n").toLowerCase();
      const matches = !wanted || line.text.includes(wanted);
      line.row.hidden = !matches || ++found > most;
    }
    status.textContent = `${Math.min(found, most).toLocaleString()} of ${lines.length.toLocaleString()} rows`;
    more.hidden = found <= most;
  }

  headers.forEach((header, column) => header.addEventListener("click", () => {
    const sign = header.getAttribute("aria-sort") === "ascending" ? -1 : 1, numeric = header.classList.contains("n");
    headers.forEach(other => other.removeAttribute("aria-sort"));
    header.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
    for (const line of lines) {
      const text = line.row.cells[column].textContent;
      line.key = numeric ? (text ? Number(text.replaceAll(/[,%>]/g, "")) : sign * Number.MAX_VALUE) : text;
    }
    lines.sort((a, b) => sign * (numeric ? a.key - b.key : order.compare(a.key, b.key)));
    body.replaceChildren();
    for (const line of lines) body.append(line.row);
    show();
  }));
  search.addEventListener("input", show);
  more.addEventListener("click", () => { most = Infinity; show(); });
  show();
}
