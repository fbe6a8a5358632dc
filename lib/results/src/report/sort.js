// A button in a table's head sorts by its column. A long table shows its first rows until asked for all.
for (const table of document.querySelectorAll("table")) {
  const heads = [...table.tHead.rows[0].cells];
  const body = table.tBodies[0];
  heads.forEach((head, column) => {
    for (const row of body.rows) row.cells[column].dataset.heading = head.textContent;
    const isNumber = head.classList.contains("n");
    const value = (row) => row.cells[column].textContent.trim();
    const number = (row) => parseFloat(value(row).replaceAll(",", ""));
    head.querySelector("button").addEventListener("click", () => {
      const before = head.getAttribute("aria-sort");
      const isAscending = before ? before === "descending" : !isNumber;
      const order = (a, b) => (isNumber ? number(a) - number(b) : value(a).localeCompare(value(b)));
      body.append(...[...body.rows].sort((a, b) => (isAscending ? order(a, b) : order(b, a))));
      heads.forEach((other) => other.removeAttribute("aria-sort"));
      head.setAttribute("aria-sort", isAscending ? "ascending" : "descending");
    });
  });
  if (body.rows.length > 10) {
    const more = Object.assign(document.createElement("button"), { className: "more" });
    const toggle = () => {
      const isFolded = table.classList.toggle("folded");
      more.textContent = isFolded ? `Show ${body.rows.length} rows` : "Show fewer";
      more.setAttribute("aria-expanded", !isFolded);
    };
    more.addEventListener("click", toggle);
    table.parentElement.after(more);
    toggle();
  }
}
