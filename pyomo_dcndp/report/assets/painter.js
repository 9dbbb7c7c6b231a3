"use strict";

// Draws the network on a canvas. A camera takes the map's (x, y) to the pixel (k x + left, k y + top).
const RED = "#d55e00", BLUE = "#0072b2", GREEN = "#009e73", GREY = "#8a949e", SLATE = "#5f6b76";
const clamp = (value, least, most) => Math.min(Math.max(value, least), most);

// Flat lists of x and y, in which null is a break, as shapes with a box. One with no place has no points.
function shape(flat) {
  const points = Float64Array.from(flat, (value) => value ?? NaN);
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  let length = 0;
  for (let at = 0; at < points.length; at += 2) {
    if (Number.isNaN(points[at])) continue;
    for (const axis of [0, 1]) {
      box[axis] = Math.min(box[axis], points[at + axis]);
      box[axis + 2] = Math.max(box[axis + 2], points[at + axis]);
    }
    if (at) length += Math.hypot(points[at] - points[at - 2], points[at + 1] - points[at - 1]) || 0;
  }
  return { points, box, length, placed: box[0] <= box[2] };
}

function shapesOf(network) {
  const place = (node) => network.nodes.slice(2 * node, 2 * node + 2);
  const link = Array.from({ length: network.ends.length / 2 }, (_, at) => {
    const ends = [...place(network.ends[2 * at]), ...place(network.ends[2 * at + 1])];
    return shape(ends.includes(null) ? [] : network.curves[at] ?? ends);
  });
  return { node: network.nodeNames.map((_, at) => shape(place(at))), link };
}

function boxAround(shapes) {
  const box = [Infinity, Infinity, -Infinity, -Infinity];
  for (const one of shapes) one.box.forEach((side, at) => (box[at] = (at < 2 ? Math.min : Math.max)(box[at], side)));
  return box;
}

// The point at a share of a shape's length, and the direction there.
function along({ points, length }, share = 0.5) {
  let rest = share * length;
  for (let at = 2; at < points.length; at += 2) {
    const dx = points[at] - points[at - 2], dy = points[at + 1] - points[at - 1], step = Math.hypot(dx, dy) || 0;
    if (step && rest <= step) return [points[at - 2] + (dx * rest) / step, points[at - 1] + (dy * rest) / step, Math.atan2(dy, dx)];
    rest -= step;
  }
  return [points[0], points[1], 0];
}

// Calls the pen's moveTo and lineTo.
function trace(pen, { points }, { k, left, top }) {
  let down = false;
  for (let at = 0; at < points.length; at += 2) {
    if (Number.isNaN(points[at])) down = false;
    else {
      pen[down ? "lineTo" : "moveTo"](k * points[at] + left, k * points[at + 1] + top);
      down = true;
    }
  }
}

function inSight({ box }, { k, left, top, width, height }) {
  return k * box[2] + left > -12 && k * box[0] + left < width + 12 && k * box[3] + top > -12 && k * box[1] + top < height + 12;
}

class Painter {
  constructor(canvas, network, shapes) {
    Object.assign(this, { canvas, network, shapes, pen: canvas.getContext("2d"), graticule: network.graticule.map(shape) });
  }

  paint(view, camera) {
    const { canvas, pen, network, shapes } = this, { width, height } = (this.camera = camera);
    const seen = (kind) => [...shapes[kind].keys()].filter((at) => inSight(shapes[kind][at], camera));
    let nodes = seen("node"), links = seen("link");
    const ink = links.reduce((sum, at) => sum + Math.min(camera.k * shapes.link[at].length, width), 0);
    const crowding = ink / (width * height);
    // Twice the screen's pixels print sharply. A thicket is drawn in hairlines, which are far quicker.
    const density = crowding > 4 ? 1 : 2;
    [canvas.width, canvas.height] = [density * width, density * height];
    pen.scale(density, density);
    pen.lineJoin = "round";

    const chosen = new Set(view.chosen), onNodes = network.member === "node";
    const isHit = (at) => (onNodes ? chosen.has(network.ends[2 * at]) || chosen.has(network.ends[2 * at + 1]) : chosen.has(at));
    const hit = links.filter(isHit), opacity = clamp(0.3 / crowding, 0.03, 0.8);
    const thickness = links.length > 3000 ? 1 / density : links.length > 400 ? 1 : 1.4;
    const radius = clamp(0.11 * Math.sqrt((width * height) / (nodes.length + 1)), 1.3, 6);
    links = links.filter((at) => !isHit(at));
    this.lines(this.graticule, "#e6e9ec", 1);
    this.links(view.route, GREEN, 9, 0.35);
    this.links(links, GREY, thickness, links.length > 3000 ? Math.min(2 * opacity, 0.9) : opacity);
    if (network.directed && links.length < 500) this.arrows(links);
    if (onNodes && !view.applied) this.links(hit, RED, thickness, Math.min(0.5, 3 * opacity));
    if (onNodes) nodes = nodes.filter((at) => !chosen.has(at));
    this.shaded(view.scale, nodes, links, radius);

    const mark = Math.max(radius + 1.5, chosen.size > 100 ? 3 : 6.5);
    this.marks(network.special, "square", GREEN, network.special.length > 50 ? radius + 1 : mark - 1);
    if (onNodes) {
      this.marks(view.defended, "diamond", BLUE, mark + 2);
      this.marks(view.chosen, view.applied ? "cross" : "circle", RED, mark);
    } else {
      this.singledOut(view.defended, BLUE, []);
      this.singledOut(view.chosen, RED, view.applied ? [5, 3] : []);
    }
    return nodes;
  }

  shaded(scale, nodes, links, radius) {
    const byShade = (members) => {
      const groups = scale.colours.map(() => []);
      for (const at of members) groups[scale.shades[at]]?.push(at);
      return groups;
    };
    if (scale?.kind !== "node") this.marks(nodes, "circle", SLATE, (scale ? 0.55 : 0.75) * radius, null);
    if (scale?.kind === "link") {
      byShade(links).forEach((group, shade) => this.links(group, scale.colours[shade], 1 + shade / 5));
    } else if (scale) {
      this.marks(nodes.filter((at) => scale.shades[at] < 0), "circle", "#fff", 0.8 * radius, GREY);
      byShade(nodes).forEach((group, shade) => this.marks(group, "circle", scale.colours[shade], radius + shade / 16, SLATE));
    }
  }

  // Those too short to see get a ring.
  singledOut(links, colour, dashes) {
    const { pen, camera: { k, left, top } } = this;
    this.links(links, "#fff", 6);
    pen.setLineDash(dashes);
    this.links(links, colour, 4);
    pen.setLineDash([]);
    pen.lineWidth = 2;
    for (const link of links.map((at) => this.shapes.link[at]).filter((link) => link.placed && k * link.length < 20)) {
      const [x, y] = along(link);
      pen.beginPath();
      pen.arc(k * x + left, k * y + top, 9, 0, 2 * Math.PI);
      pen.stroke();
    }
  }

  links(links, ...style) {
    this.lines(links.map((at) => this.shapes.link[at]), ...style);
  }

  // One stroke each: a path of many crossing lines is slow to fill, and would not darken where they meet.
  lines(lines, colour, thickness, opacity = 1) {
    const pen = Object.assign(this.pen, { strokeStyle: colour, lineWidth: thickness, globalAlpha: opacity });
    for (const line of lines) {
      pen.beginPath();
      trace(pen, line, this.camera);
      pen.stroke();
    }
    pen.globalAlpha = 1;
  }

  arrows(links) {
    const { pen, camera: { k, left, top } } = this;
    pen.fillStyle = GREY;
    for (const link of links.map((at) => this.shapes.link[at]).filter((link) => k * link.length > 28)) {
      const [x, y, angle] = along(link, 0.68);
      pen.beginPath();
      for (const turn of [0, 2.5, -2.5]) pen.lineTo(k * x + left + 4.5 * Math.cos(angle + turn), k * y + top + 4.5 * Math.sin(angle + turn));
      pen.fill();
    }
  }

  marks(nodes, form, colour, radius, rim = "#fff") {
    const { k, left, top } = this.camera, corners = Painter.FORMS[form];
    const pen = Object.assign(this.pen, { fillStyle: colour, strokeStyle: rim ?? colour, lineWidth: Math.min(radius / 5, 1) });
    for (const { points, placed } of nodes.map((at) => this.shapes.node[at])) {
      if (!placed) continue;
      const x = k * points[0] + left, y = k * points[1] + top;
      pen.beginPath();
      if (corners) for (const [dx, dy] of corners) pen.lineTo(x + radius * dx, y + radius * dy);
      else pen.arc(x, y, radius, 0, 2 * Math.PI);
      pen.closePath();
      pen.fill();
      if (rim) pen.stroke();
    }
  }

  static FORMS = {
    square: [[-1, -1], [1, -1], [1, 1], [-1, 1]],
    diamond: [[0, -1], [1, 0], [0, 1], [-1, 0]],
    cross: [[-0.6, -1.1], [0, -0.5], [0.6, -1.1], [1.1, -0.6], [0.5, 0], [1.1, 0.6], [0.6, 1.1], [0, 0.5], [-0.6, 1.1], [-1.1, 0.6], [-0.5, 0], [-1.1, -0.6]],
  };
}
