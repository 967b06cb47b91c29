for (const heading of document.querySelectorAll(".sortable th")) {
  heading.onclick = () => {
    const isFigure = heading.classList.contains("figure");
    const before = heading.getAttribute("aria-sort");
    const descends = before ? before === "ascending" : isFigure;
    for (const other of heading.parentNode.children) other.removeAttribute("aria-sort");
    heading.setAttribute("aria-sort", descends ? "descending" : "ascending");
    const body = heading.closest("table").tBodies[0];
    const key = (row) => row.cells[heading.cellIndex].textContent;
    const order = (a, b) => isFigure ? parseFloat(a) - parseFloat(b) : a.localeCompare(b, "en", { numeric: true });
    body.append(...[...body.rows].sort((a, b) => (descends ? -1 : 1) * order(key(a), key(b))));
  };
}

const boxes = document.querySelectorAll("#flames button");
for (const chosen of boxes) {
  chosen.onclick = () => {
    const percent = (samples) => Math.min(100, Math.max(0, 100 * (samples - chosen.dataset.start) / chosen.dataset.weight));
    for (const box of boxes) {
      const start = Number(box.dataset.start);
      const [left, right] = [percent(start), percent(start + Number(box.dataset.weight))];
      Object.assign(box.style, { left: `${left}%`, width: `${right - left}%` });
      box.hidden = left === right;
    }
    const lowest = [...boxes].reduce((most, box) => Math.max(most, box.offsetTop + box.offsetHeight), 0);
    chosen.parentNode.style.height = `${lowest}px`;
  };
}
