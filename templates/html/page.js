// Searching, filtering and sorting. The page is complete without any of it.
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const tools = document.getElementById("tools");

function filter() {
  const words = tools.search.value.toLowerCase().split(/\s+/).filter(Boolean);
  let shown = 0;
  for (const group of all("#groups > .group")) {
    const wanted = ["severity", "report"].every((name) => ["", group.dataset[name]].includes(tools[name].value));
    const findings = all(".finding", group);
    for (const finding of findings) {
      const text = `${group.dataset.text} ${finding.dataset.text} ${finding.firstElementChild.textContent}`.toLowerCase();
      finding.hidden = !wanted || !words.every((word) => text.includes(word));
    }
    const count = findings.filter((finding) => !finding.hidden).length;
    group.hidden = count === 0;
    if (words.length && count) group.open = true;
    shown += count;
  }
  const narrowed = words.length || tools.severity.value || tools.report.value;
  document.getElementById("matches").textContent = narrowed ? `${shown} of the findings on this page match.` : "";
}

const compare = (a, b) => (isNaN(a) || isNaN(b) || a === "" || b === "" ? a.localeCompare(b, "en", { numeric: true }) : a - b);

function sortGroups() {
  const by = tools.order.value;
  const list = document.getElementById("groups");
  const direction = by === "count" ? -1 : 1;
  list.append(...all(":scope > .group", list).sort((a, b) => direction * compare(a.dataset[by], b.dataset[by])));
  for (const group of all(".group", list)) {
    const within = by === "place" ? "place" : "rank";
    group.firstElementChild.after(...all(".finding", group).sort((a, b) => compare(a.dataset[within], b.dataset[within])));
  }
}

if (tools) {
  tools.hidden = false;
  tools.addEventListener("submit", (event) => event.preventDefault());
  tools.addEventListener("input", (event) => (event.target === tools.order ? sortGroups() : filter()));
  tools.expand.addEventListener("click", () => {
    const open = tools.expand.getAttribute("aria-pressed") !== "true";
    all("#groups .group, #groups .finding").forEach((details) => (details.open = open));
    tools.expand.setAttribute("aria-pressed", open);
    tools.expand.textContent = open ? "Close all" : "Open all";
  });
}

for (const header of all("table.sortable thead th")) {
  const button = document.createElement("button");
  button.append(...header.childNodes);
  header.append(button);
  button.addEventListener("click", () => {
    const body = header.closest("table").tBodies[0];
    const numeric = header.classList.contains("number");
    const rising = header.ariaSort ? header.ariaSort === "descending" : !numeric;
    const value = (row) => {
      const text = row.cells[header.cellIndex].textContent.trim();
      return numeric ? String(parseFloat(text.replace(/[$,+]/g, "")) || 0) : text;
    };
    all("th", header.parentNode).forEach((other) => other.removeAttribute("aria-sort"));
    header.ariaSort = rising ? "ascending" : "descending";
    body.append(...[...body.rows].sort((a, b) => (rising ? 1 : -1) * compare(value(a), value(b))));
  });
}

// On paper every group is open, with the working of its largest finding.
let opened = [];
addEventListener("beforeprint", () => {
  opened = all(".group, .group > .finding:first-of-type").filter((details) => !details.open);
  opened.forEach((details) => (details.open = true));
});
addEventListener("afterprint", () => opened.forEach((details) => (details.open = false)));
