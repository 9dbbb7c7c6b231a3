
// Draws one view of the network on a canvas of its own, which the map then shows.
const RED = "#d55e00", BLUE = "#0072b2", GREEN = "#009e73", GREY = "#9aa4ad", SLATE = "#5f6b76", INK = "#1d252c";
const LAND = "#f8f9fa", WATER = "#cfe3f1", PINK = "#c2408a";
const ROAD_WIDTHS = [1, 1.9, 2.7, 3.6]; // By class of road, as multiples of the thinnest.

class Painter {
  constructor(network, shapes, back) {
    const canvas = document.createElement("canvas");
    Object.assign(this, { canvas, network, shapes, back, pen: canvas.getContext("2d"), graticule: network.graticule.map(shape) });
    this.lakes = network.lakes.map(shape);
    this.rivers = network.rivers.map(shape);
  }

  // Afterwards `nodes` and `links` are those in sight, and `radius` is that of a node's dot.
  paint(view, camera) {
    const { canvas, pen, network, shapes } = this, { width, height } = (this.camera = camera);
    const seen = (kind) => [...shapes[kind].keys()].filter((at) => inSight(shapes[kind][at], camera));
    const nodes = (this.nodes = seen("node")), links = (this.links = seen("link"));
    const ink = links.reduce((sum, at) => sum + Math.min(camera.k * shapes.link[at].length, width), 0);
    const crowding = ink / (width * height);
    // Twice the screen's pixels print sharply. A thicket is drawn in hairlines, which are far quicker.
    const density = crowding > 4 ? 1 : 2;
    [canvas.width, canvas.height] = [density * width, density * height];
    pen.scale(density, density);
    pen.lineJoin = "round";
    this.radius = clamp(Math.min(0.11 * Math.sqrt((width * height) / (nodes.length + 1)), Math.max(0.2 * ink / links.length || 6, 3)), 1.8, 6);
    this.thickness = links.length > 3000 ? 1 / density : links.length > 400 ? 1 : 1.5;

    const onNodes = network.member === "node", gone = new Set(view.chosen), failed = new Set(view.failed_links);
    const isHit = (at) => (onNodes ? gone.has(network.ends[2 * at]) || gone.has(network.ends[2 * at + 1]) : gone.has(at));
    const open = links.filter((at) => !isHit(at)), opacity = clamp(0.3 / crowding, 0.03, 1);
    this.ground();
    this.stroke(view.route, GREEN, 9, 0.35);
    this.roads(open, links.length > 3000 ? Math.min(2 * opacity, 1) : opacity);
    if (onNodes && !view.applied) this.stroke(links.filter(isHit), RED, this.thickness, Math.min(0.5, 3 * opacity));
    this.stroke(links.filter((at) => failed.has(at)), PINK, clamp(120 / Math.sqrt(links.length), 2.5, 4.5));
    this.shaded(view, onNodes ? nodes.filter((at) => !gone.has(at)) : nodes, open);
    this.marks(view.failed_nodes, "cross", PINK, Math.max(this.radius + 1.5, 4));
    if (onNodes) this.markNodes(view);
    else this.markLinks(view, gone);
    // A few marks stand on top of the closed links. Many would hide them.
    const sites = network.special.filter((at) => !(onNodes && (gone.has(at) || view.defended.includes(at))));
    if (network.special.length <= 50) this.marks(sites, "square", GREEN, Math.max(this.radius, 5.5));
    if (view.cut_off.length <= 20) this.marks(view.cut_off, "triangle", INK, Math.max(this.radius + 1.5, 6));
  }

  ground() {
    const { pen, camera } = this;
    pen.fillStyle = LAND;
    pen.fillRect(0, 0, camera.width, camera.height);
    pen.fillStyle = WATER;
    for (const lake of this.lakes.filter((one) => inSight(one, camera))) {
      pen.beginPath();
      trace(pen, lake, camera);
      pen.fill("evenodd");
    }
    this.lines(this.rivers, "#a9cde8", 2);
    this.lines(this.graticule, "#e6e9ec", 1);
  }

  roads(links, opacity) {
    const { classes, directed } = this.network;
    ROAD_WIDTHS.forEach((width, level) => {
      const group = links.filter((at) => (classes[at] ?? 0) === level);
      this.stroke(group, level ? "#87929c" : GREY, width * this.thickness, level ? 1 : opacity);
    });
    if (!directed || this.links.length > 500) return;
    const oneWay = links.filter((at) => this.back[at] < 0 && this.camera.k * this.shapes.link[at].length > 28);
    this.arrows(oneWay, SLATE, 4.5, 0.68);
  }

  shaded({ scale, cut_off }, nodes, links) {
    const { network, radius } = this;
    const byShade = (members) => {
      const groups = scale.colours.map(() => []);
      for (const at of members) groups[scale.shades[at]]?.push(at);
      return groups;
    };
    // Where links are the subject, a dot at each of many corners would only hide them.
    if (network.member === "node" || nodes.length <= 150) this.marks(nodes, "circle", SLATE, 0.6 * radius, null);
    if (scale?.kind === "link") {
      byShade(links).forEach((group, shade) => this.stroke(group, scale.colours[shade], 1.5 + shade / 6));
    } else if (scale) {
      byShade(nodes).forEach((group, shade) => this.marks(group, "circle", scale.colours[shade], radius + shade / 24, radius > 2 && SLATE));
    }
    if (cut_off.length > 20) this.marks(cut_off, "triangle", INK, Math.max(radius + 1.5, cut_off.length > 200 ? 2.5 : 4));
    if (network.special.length > 50) this.marks(network.special, "square", GREEN, radius + 1);
  }

  markNodes(view) {
    const size = Math.max(this.radius + 1.5, view.chosen.length > 100 ? 3 : 6.5);
    this.marks(view.defended, "diamond", BLUE, size + 2);
    this.marks(view.chosen, view.applied ? "cross" : "circle", RED, size);
  }

  markLinks(view, gone) {
    this.singledOut(view.defended, BLUE, false, new Set(view.defended));
    this.singledOut(view.chosen, RED, view.applied, gone);
  }

  // A link whose way back is not among the `alike` gets an arrow, and an element too short to see gets a ring.
  singledOut(links, colour, dashed, alike) {
    const { pen, camera, back, network: { directed, elements } } = this, many = links.length > 100;
    const single = links.filter((at) => directed && !alike.has(back[at]));
    const once = links.filter((at) => !(alike.has(back[at]) && back[at] < at)); // Two ways would fill each other's dashes.
    this.stroke(once, "#fff", many ? 3 : 7);
    pen.setLineDash(dashed && !many ? [7, 3] : []);
    this.stroke(once, colour, many ? 2.5 : 4.5);
    pen.setLineDash([]);
    this.stroke(single.map((at) => back[at]).filter((at) => at >= 0), SLATE, 1.5);
    if (many) return;
    for (const members of grouped(links, (at) => elements?.[at] ?? at).values()) {
      const box = boxAround(members.map((at) => this.shapes.link[at]));
      const { x, y } = pixel([(box[0] + box[2]) / 2, (box[1] + box[3]) / 2], camera);
      const longest = members.reduce((one, other) => (this.shapes.link[other].length > this.shapes.link[one].length ? other : one));
      if (camera.k * Math.hypot(box[2] - box[0], box[3] - box[1]) < 20) {
        Object.assign(pen, { strokeStyle: colour, lineWidth: 2 }).beginPath();
        pen.arc(x, y, 11, 0, 2 * Math.PI);
        pen.stroke();
      }
      if (single.includes(longest)) this.arrows([longest], colour, 9, 0.5);
    }
  }

  stroke(links, ...style) {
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

  arrows(links, colour, size, share) {
    const pen = Object.assign(this.pen, { fillStyle: colour });
    for (const at of links) {
      const place = along(this.shapes.link[at], share), { x, y } = pixel(place, this.camera);
      pen.beginPath();
      for (const turn of [0, 2.4, -2.4]) pen.lineTo(x + size * Math.cos(place[2] + turn), y + size * Math.sin(place[2] + turn));
      pen.fill();
    }
  }

  marks(nodes, form, colour, radius, rim = "#fff") {
    const corners = Painter.FORMS[form];
    const pen = Object.assign(this.pen, { fillStyle: colour, strokeStyle: rim || colour, lineWidth: Math.min(radius / 5, 1) });
    for (const { points, placed } of nodes.map((at) => this.shapes.node[at])) {
      if (!placed) continue;
      const { x, y } = pixel(points, this.camera);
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
    triangle: [[0, -1.15], [1.1, 0.85], [-1.1, 0.85]],
    diamond: [[0, -1], [1, 0], [0, 1], [-1, 0]],
    cross: [[-0.6, -1.1], [0, -0.5], [0.6, -1.1], [1.1, -0.6], [0.5, 0], [1.1, 0.6], [0.6, 1.1], [0, 0.5], [-0.6, 1.1], [-1.1, 0.6], [-0.5, 0], [-1.1, -0.6]],
  };
}
