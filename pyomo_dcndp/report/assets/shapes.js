"use strict";

// Nodes and links as shapes. A camera takes the map's (x, y) to the pixel (k x + left, k y + top).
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
  return { node: network.node_names.map((_, at) => shape(place(at))), link };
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

function pixel([x, y], { k, left, top }) {
  return { x: k * x + left, y: k * y + top };
}

function distanceTo({ points, box }, [x, y], reach) {
  if (!(x > box[0] - reach && x < box[2] + reach && y > box[1] - reach && y < box[3] + reach)) return Infinity;
  let least = Math.hypot(x - points[0], y - points[1]);
  for (let at = 2; at < points.length; at += 2) {
    const px = x - points[at - 2], py = y - points[at - 1], dx = points[at] - points[at - 2], dy = points[at + 1] - points[at - 1];
    const share = clamp((px * dx + py * dy) / (dx * dx + dy * dy), 0, 1), far = Math.hypot(px - share * dx, py - share * dy);
    if (far < least) least = far;
  }
  return least;
}

// By link: one that runs the other way between the same nodes, or -1. That of the same element comes first.
function waysBack({ ends, directed, elements }) {
  const from = new Map(), links = Array.from({ length: ends.length / 2 }, (_, at) => at);
  if (!directed) return links.map(() => -1);
  const keys = (at, tail, head) => [`${tail} ${head} ${elements?.[at]}`, `${tail} ${head}`];
  for (const at of links) for (const key of keys(at, ends[2 * at], ends[2 * at + 1])) from.set(key, at);
  return links.map((at) => keys(at, ends[2 * at + 1], ends[2 * at]).map((key) => from.get(key)).find((back) => back >= 0) ?? -1);
}

function grouped(items, keyOf) {
  const groups = new Map();
  for (const item of items) (groups.get(keyOf(item)) ?? groups.set(keyOf(item), []).get(keyOf(item))).push(item);
  return groups;
}
