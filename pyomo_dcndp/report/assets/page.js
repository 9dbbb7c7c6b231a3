
// Joins the mouse, fingers, keyboard and tables to the map.
document.documentElement.classList.add("scripted");

function steerByPointer(map) {
  const { stage } = map, pointers = new Map();
  let travelled = 0;
  const place = (event) => {
    const { left, top } = stage.getBoundingClientRect();
    return [event.clientX - left - stage.clientLeft, event.clientY - top - stage.clientTop];
  };
  const pointAt = (x, y) => {
    const target = map.targetAt(x, y);
    map.highlight(target);
    map.say(target, x, y);
  };
  const on = (name, handle) => stage.addEventListener(name, handle, { passive: false });
  on("pointerdown", (event) => {
    if (event.button) return;
    stage.setPointerCapture(event.pointerId);
    pointers.set(event.pointerId, place(event));
    travelled = 0;
  });
  on("pointermove", (event) => {
    const [x, y] = place(event), last = pointers.get(event.pointerId);
    if (!last) return pointAt(x, y);
    const other = [...pointers.values()].find((one) => one !== last);
    pointers.set(event.pointerId, [x, y]);
    travelled += Math.hypot(x - last[0], y - last[1]);
    map.pan((x - last[0]) / pointers.size, (y - last[1]) / pointers.size);
    if (!other) return;
    const spread = ([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1;
    map.zoom(spread([x, y]) / spread(last), (x + other[0]) / 2, (y + other[1]) / 2);
  });
  on("pointerup", (event) => pointers.delete(event.pointerId) && travelled < 6 && pointAt(...place(event)));
  on("pointercancel", (event) => pointers.delete(event.pointerId));
  on("pointerleave", (event) => event.pointerType === "mouse" && pointAt(NaN, NaN));
  on("dblclick", (event) => map.zoom(2, ...place(event)));
  on("wheel", (event) => {
    event.preventDefault();
    map.zoom(2 ** clamp(-event.deltaY / (event.deltaMode ? 6 : event.ctrlKey ? 60 : 240), -1, 1), ...place(event));
  });
}

function steerByKeys(map, unpin) {
  const keys = {
    ArrowLeft: () => map.pan(60, 0),
    ArrowRight: () => map.pan(-60, 0),
    ArrowUp: () => map.pan(0, 60),
    ArrowDown: () => map.pan(0, -60),
    "+": () => map.zoom(1.5),
    "=": () => map.zoom(1.5),
    "-": () => map.zoom(1 / 1.5),
    0: () => map.showAll(),
  };
  map.stage.addEventListener("keydown", (event) => {
    if (!(event.key in keys) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys[event.key]();
  });
  document.addEventListener("keydown", (event) => event.key === "Escape" && unpin());
  for (const button of document.querySelectorAll("[data-zoom]")) {
    button.addEventListener("click", () => (+button.dataset.zoom ? map.zoom(+button.dataset.zoom) : map.showAll()));
  }
}

// Enter goes from one match to the next.
function findByName(map, box, pin) {
  let turn = 0;
  box.addEventListener("input", () => {
    turn = 0;
    box.setCustomValidity("");
  });
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const found = map.search(box.value);
    pin(found[turn++ % found.length]);
    box.setCustomValidity(found.length || !box.value ? "" : "Nothing has that name.");
    box.reportValidity();
  });
}

// Rows that look the same keep the order that they came in.
function makeSortable(table) {
  const rows = [...table.tBodies[0].rows], headings = [...table.tHead.rows[0].cells];
  const { compare } = new Intl.Collator("en", { numeric: true });
  const number = (text) => parseFloat(text.replaceAll(",", "")) || 0;
  headings.forEach((heading, column) =>
    heading.addEventListener("click", () => {
      const numeric = heading.classList.contains("number"), was = heading.getAttribute("aria-sort");
      const order = (one, other) => {
        const [a, b] = [one, other].map((row) => row.cells[column].textContent);
        return numeric ? number(a) - number(b) : compare(a, b);
      };
      const now = [...table.tBodies[0].rows];
      const rising = was ? was === "ascending" : now.every((row, at) => !at || order(now[at - 1], row) <= 0);
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", rising ? "descending" : "ascending");
      table.tBodies[0].append(...[...rows].sort((one, other) => (rising ? -1 : 1) * order(one, other)));
    }),
  );
}

function linkRows(map, table, pin) {
  for (const row of table.querySelectorAll("tr[data-targets]")) {
    const target = { kind: table.dataset.kind, members: row.dataset.targets.split(" ").map(Number) };
    for (const name of ["pointerenter", "focusin"]) row.addEventListener(name, () => map.highlight(target));
    for (const name of ["pointerleave", "focusout"]) row.addEventListener(name, () => map.highlight(null));
    row.addEventListener("click", () => (row.classList.contains("picked") ? pin(null) : pin(target, row)));
  }
}

document.addEventListener("DOMContentLoaded", () => {
  const { network, views } = JSON.parse(document.getElementById("data").textContent);
  const figure = document.getElementById("map");
  const map = new NetworkMap(figure.querySelector(".stage"), network, views[figure.querySelector(":checked").value]);
  const pin = (target, row) => {
    document.querySelector("tr.picked")?.classList.remove("picked");
    row?.classList.add("picked");
    map.pin(target);
    if (target) map.stage.scrollIntoView({ block: "nearest" });
  };
  figure.querySelector(".views").addEventListener("change", ({ target: { value } }) => {
    for (const caption of figure.querySelectorAll("[data-view]")) caption.hidden = caption.dataset.view !== value;
    map.show(views[value]);
  });
  steerByPointer(map);
  steerByKeys(map, () => pin(null));
  findByName(map, document.getElementById("find"), pin);
  for (const table of document.querySelectorAll(".sortable")) {
    makeSortable(table);
    linkRows(map, table, pin);
  }
});
