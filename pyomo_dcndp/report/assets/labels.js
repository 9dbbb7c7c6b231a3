
// Text on the map. Each name takes the nearest free spot, and one that finds none is left out.
const LONGEST_LABEL = 38, LABEL_HEIGHT = 14, MOST_ROAD_NAMES = 18;
const ruler = document.createElement("canvas").getContext("2d");

function addTo(group, tag, attributes) {
  const element = document.createElementNS(group.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return group.appendChild(element);
}

const around = ({ x, y }, radius) => [x - radius, y - radius, x + radius, y + radius];
const overlap = (one, other) => one[0] < other[2] && other[0] < one[2] && one[1] < other[3] && other[1] < one[3];

// Small boxes that cover the part of a line that is in sight, and both of its ends.
function boxesAlong(line, camera) {
  const steps = Math.min(Math.ceil((camera.k * line.length) / 6), 1500), sight = [0, 0, camera.width, camera.height];
  const box = (_, step) => around(pixel(along(line, Math.min(step / (steps || 1), 0.9999)), camera), step % steps ? 4 : 8);
  return Array.from({ length: steps + 1 }, box).filter((one) => overlap(one, sight));
}

class Lettering {
  // `taken` holds the boxes, in pixels, that no name may hide.
  constructor(group, camera, taken) {
    Object.assign(this, { group, camera, taken });
    group.replaceChildren();
  }

  isFree(box) {
    const { width, height } = this.camera;
    return box[0] > 2 && box[1] > 2 && box[2] < width - 2 && box[3] < height - 2 && !this.taken.some((other) => overlap(box, other));
  }

  measured(text, font) {
    const letters = [...text], shown = letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : text;
    ruler.font = `${font} system-ui, sans-serif`;
    return [shown, ruler.measureText(shown).width];
  }

  // Only a main name may stand off from its point, on a line.
  beside(text, { x, y }, main) {
    const [shown, wide] = this.measured(text, main ? "600 12px" : "11px");
    const spot = spotsAround(x, y, wide, this.camera.width, main ? [18, 30, 46, 68, 94, 124] : [10]).find(({ box }) => this.isFree(box));
    if (!spot) return;
    this.taken.push(spot.box);
    if (main) addTo(this.group, "path", { d: `M${x} ${y}L${spot.end.join(" ")}` });
    addTo(this.group, "text", { x: spot.box[0], y: spot.box[3] - 3, class: main ? "main" : "" }).textContent = shown;
  }

  // A road's name lies along the first of its lines that has room, and never upside down.
  along(text, lines) {
    const [shown, wide] = this.measured(text, "10px");
    for (const line of lines) {
      const middle = along(line), { x, y } = pixel(middle, this.camera), angle = Math.atan(Math.tan(middle[2]));
      const count = Math.ceil(wide / 10), step = (at) => (at / count - 0.5) * wide;
      const boxes = Array.from({ length: count + 1 }, (_, at) => around({ x: x + step(at) * Math.cos(angle), y: y + step(at) * Math.sin(angle) }, 8));
      if (!boxes.every((box) => this.isFree(box))) continue;
      this.taken.push(...boxes);
      const transform = `translate(${x} ${y}) rotate(${(180 * angle) / Math.PI})`;
      addTo(this.group, "text", { transform, class: "road" }).textContent = shown;
      return true;
    }
    return false;
  }
}

// A name that would cross the side of the map slides back in.
function spotsAround(x, y, wide, room, distances) {
  return distances.flatMap((distance) =>
    [0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4].map((hour) => {
      const dx = Math.cos((hour * Math.PI) / 6), dy = Math.sin((hour * Math.PI) / 6);
      const end = [x + distance * dx, y + distance * dy];
      const left = clamp(end[0] + (wide / 2) * (clamp(2 * dx, -1, 1) - 1), 3, room - wide - 3);
      const top = end[1] + (LABEL_HEIGHT / 2) * (clamp(2 * dy, -1, 1) - 1);
      return { end, box: [left, top, left + wide, top + LABEL_HEIGHT] };
    }),
  );
}

// The roads worth naming among these links, as [name, lines]: main roads first, and then the longest.
function roadsToName(links, { has_streets, link_names, classes }, shapes, { k }) {
  const found = [...grouped(links.filter((at) => has_streets && at in link_names), (at) => link_names[at])].map(([name, members]) => ({
    name,
    lines: members.map((at) => shapes.link[at]).sort((one, other) => other.length - one.length),
    level: members.reduce((most, at) => Math.max(most, classes[at] ?? 0), 0),
    length: members.reduce((sum, at) => sum + k * shapes.link[at].length, 0),
  }));
  return found
    .filter(({ length, name }) => length > 8 * name.length)
    .sort((one, other) => other.level - one.level || other.length - one.length)
    .slice(0, 3 * MOST_ROAD_NAMES)
    .map(({ name, lines }) => [name, lines.slice(0, 6)]);
}

// A bar of 1, 2 or 5 times a power of ten, up to 110 pixels long. `units` are [name, steps of the map], smallest first.
function drawScaleBar(bar, units, { k }) {
  const most = 110 / k, [name, steps] = units.findLast(([, size]) => size <= most) ?? units[0];
  const power = 10 ** Math.floor(Math.log10(most / steps)), count = [5, 2, 1].find((one) => one * power * steps <= most) * power;
  bar.style.width = `${count * steps * k}px`;
  bar.textContent = `${count.toLocaleString("en")} ${name}`;
}
