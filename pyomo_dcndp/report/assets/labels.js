
// Names on the map, as text. Each takes the nearest free spot, and one that finds none is left out.
const LONGEST_LABEL = 38, LABEL_HEIGHT = 14;
const ruler = document.createElement("canvas").getContext("2d");

function addTo(group, tag, attributes) {
  const element = document.createElementNS(group.namespaceURI, tag);
  for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
  return group.appendChild(element);
}

// A label is {text, x, y, main}, in pixels. Only a main one may stand off from its point, on a line.
function placeLabels(group, labels, width, height) {
  labels = labels.filter(({ x, y }) => x > 0 && x < width && y > 0 && y < height);
  const taken = labels.map(({ x, y, main }) => (main ? [x - 7, y - 7, x + 7, y + 7] : [x - 3, y - 3, x + 3, y + 3]));
  const soft = new Set(taken.filter((_, at) => !labels[at].main));
  group.replaceChildren();
  for (const { text, x, y, main } of labels) {
    const letters = [...text], shown = letters.length > LONGEST_LABEL ? `${letters.slice(0, LONGEST_LABEL - 1).join("")}…` : text;
    ruler.font = `${main ? "600 12px" : "11px"} system-ui, sans-serif`;
    const wide = ruler.measureText(shown).width;
    const isFree = ({ box }) =>
      box[0] > 2 && box[1] > 2 && box[2] < width - 2 && box[3] < height - 2 &&
      !taken.some((other) => !(main && soft.has(other)) && box[0] < other[2] && other[0] < box[2] && box[1] < other[3] && other[1] < box[3]);
    const spot = spotsAround(x, y, wide, main ? [16, 28, 44, 66, 92, 120] : [8]).find(isFree);
    if (!spot) continue;
    taken.push(spot.box);
    if (main) addTo(group, "path", { d: `M${x} ${y}L${spot.end.join(" ")}` });
    addTo(group, "text", { x: spot.box[0], y: spot.box[3] - 3, class: main ? "main" : "" }).textContent = shown;
  }
}

function spotsAround(x, y, wide, distances) {
  return distances.flatMap((distance) =>
    [0, 6, 9, 3, 11, 1, 7, 5, 10, 2, 8, 4].map((hour) => {
      const dx = Math.cos((hour * Math.PI) / 6), dy = Math.sin((hour * Math.PI) / 6);
      const end = [x + distance * dx, y + distance * dy];
      const left = end[0] + (wide / 2) * (clamp(2 * dx, -1, 1) - 1), top = end[1] + (LABEL_HEIGHT / 2) * (clamp(2 * dy, -1, 1) - 1);
      return { distance, end, box: [left, top, left + wide, top + LABEL_HEIGHT] };
    }),
  );
}
