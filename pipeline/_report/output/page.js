// Sorting and filtering cover all rows; only the first few hundred are laid out, so that large tables stay quick.
const SHOWN = 200;

for (const section of document.querySelectorAll("section.table")) {
  const body = section.querySelector("tbody");
  const rows = [...body.rows, ...section.querySelector("template").content.querySelectorAll("tr")];
  const filter = Object.assign(document.createElement("input"), { type: "search", placeholder: "Filter rows" });
  const count = document.createElement("small");

  const draw = () => {
    const wanted = filter.value.toLowerCase();
    const matching = wanted ? rows.filter((row) => row.textContent.toLowerCase().includes(wanted)) : rows;
    body.replaceChildren(...matching.slice(0, SHOWN));
    count.textContent = Math.min(SHOWN, matching.length) + " of " + rows.length + " rows shown";
  };
  if (rows.length > 25) {
    section.querySelector(".scroll").before(filter, count);
    filter.addEventListener("input", draw);
    draw();
  }

  const headers = [...section.querySelectorAll("thead tr:last-child th")];
  headers.forEach((header, column) => header.addEventListener("click", () => {
    const sign = header.ariaSort === "ascending" ? -1 : 1;
    headers.forEach((other) => other.removeAttribute("aria-sort"));
    header.ariaSort = sign > 0 ? "ascending" : "descending";
    const keys = new Map(rows.map((row) => [row, row.cells[column].textContent.trim()]));
    const compare = header.classList.contains("text")
      ? new Intl.Collator(undefined, { numeric: true }).compare
      : (a, b) => (a === "-") - (b === "-") || a.replaceAll(",", "") - b.replaceAll(",", "") || 0;
    rows.sort((a, b) => sign * compare(keys.get(a), keys.get(b)));
    draw();
  }));
}
