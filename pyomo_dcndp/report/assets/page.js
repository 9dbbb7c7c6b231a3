
// Joins the mouse, fingers, keyboard and tables to the map.
document.documentElement.classList.add("scripted");

function steerByPointer(map) {
  const { stage } = map, pointers = new Map();
  let travelled = 0, scrolledAt = -Infinity;
  const place = (event) => {
    const { left, top } = stage.getBoundingClientRect();
    return [event.clientX - left - stage.clientLeft, event.clientY - top - stage.clientTop];
  };
  const pointAt = (x, y, byFinger) => {
    const target = map.targetAt(x, y, byFinger);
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
    if (map.isZoomedIn) map.pan((x - last[0]) / pointers.size, (y - last[1]) / pointers.size);
    if (!other) return;
    const spread = ([px, py]) => Math.hypot(px - other[0], py - other[1]) || 1;
    map.zoom(spread([x, y]) / spread(last), (x + other[0]) / 2, (y + other[1]) / 2);
  });
  on("pointerup", (event) => pointers.delete(event.pointerId) && travelled < 6 && pointAt(...place(event), event.pointerType === "touch"));
  on("pointercancel", (event) => pointers.delete(event.pointerId));
  on("pointerleave", (event) => event.pointerType === "mouse" && pointAt(NaN, NaN));
  on("dblclick", (event) => map.zoom(2, ...place(event)));
  // While all of the map is in sight the wheel scrolls the page, and zooms only if the page is at rest at its top.
  document.addEventListener("scroll", (event) => (scrolledAt = event.timeStamp));
  on("wheel", (event) => {
    const cannotScroll = event.deltaY < 0 && !scrollY && event.timeStamp - scrolledAt > 600;
    if (!(map.isZoomedIn || event.ctrlKey || cannotScroll)) return;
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
function findByName(map, pin) {
  const box = document.getElementById("find"), count = document.getElementById("found");
  const printed = () => [...document.querySelectorAll("[data-targets]")].filter((row) => row.dataset.targets).map((row) => [row.querySelector("button").textContent, targetOf(row)]);
  let turn = 0, finder;
  box.addEventListener("input", () => {
    turn = 0;
    count.textContent = "";
  });
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    const found = (finder ??= new Finder(map, printed())).find(box.value), at = turn++ % found.length;
    pin(found[at]);
    count.textContent = found.length > 1 ? `${at + 1} of ${found.length}` : found.length || !box.value ? "" : "Nothing has that name.";
  });
}

// Each body of a table is one entry. Those that look the same keep the order that they came in.
function makeSortable(table) {
  const entries = [...table.tBodies], headings = [...table.tHead.rows[0].cells];
  const { compare } = new Intl.Collator("en", { numeric: true });
  const number = (text) => parseFloat(text.replaceAll(",", "")) || 0;
  headings.forEach((heading, column) => {
    heading.addEventListener("keydown", ({ key }) => key === "Enter" && heading.click());
    heading.addEventListener("click", () => {
      const numeric = heading.classList.contains("number"), was = heading.getAttribute("aria-sort");
      const order = (one, other) => {
        const [a, b] = [one, other].map((entry) => entry.rows[0].cells[column].textContent);
        return numeric ? number(a) - number(b) : compare(a, b);
      };
      const now = [...table.tBodies];
      const rising = was ? was === "ascending" : now.every((entry, at) => !at || order(now[at - 1], entry) <= 0);
      for (const other of headings) other.removeAttribute("aria-sort");
      heading.setAttribute("aria-sort", rising ? "descending" : "ascending");
      table.append(...[...entries].sort((one, other) => (rising ? -1 : 1) * order(one, other)));
    });
  });
}

function targetOf({ dataset }) {
  return { kind: dataset.kind, members: dataset.targets.split(" ").filter(Boolean).map(Number) };
}

// A row takes the map to the view that its figures are about.
function linkRow(map, row, pin, show) {
  const target = targetOf(row);
  for (const name of ["pointerenter", "focusin"]) row.addEventListener(name, () => map.highlight(target));
  for (const name of ["pointerleave", "focusout"]) row.addEventListener(name, () => map.highlight(null));
  row.addEventListener("click", () => {
    if (row.classList.contains("picked")) return pin(null);
    show(row.dataset.shows);
    pin(target, row);
  });
}

document.addEventListener("DOMContentLoaded", () => {
  const { network, views } = JSON.parse(document.getElementById("data").textContent);
  const figure = document.getElementById("map"), choice = figure.querySelector(".views").elements.view;
  const map = new NetworkMap(figure.querySelector(".stage"), network, views[choice.value]);
  const pin = (target, row) => {
    document.querySelector(".picked")?.classList.remove("picked");
    row?.classList.add("picked");
    map.pin(target);
    if (target) map.stage.scrollIntoView({ block: "nearest" });
  };
  const show = (value) => {
    choice.value = value;
    for (const caption of figure.querySelectorAll("[data-view]")) caption.hidden = caption.dataset.view !== value;
    map.show(views[value]);
  };
  figure.querySelector(".views").addEventListener("change", () => {
    pin(null);
    show(choice.value);
  });
  steerByPointer(map);
  steerByKeys(map, () => pin(null));
  findByName(map, pin);
  document.querySelectorAll(".sortable").forEach(makeSortable);
  for (const row of document.querySelectorAll("[data-targets]")) linkRow(map, row, pin, show);
  for (const button of document.querySelectorAll(".unfold")) {
    button.addEventListener("click", () => button.parentElement.classList.remove("folded"));
  }
});
