// Where the proteins of the network lie. Units are pixels at a zoom of 1, and the same graph always looks the same.

const NODE_BOX = { width: 66, height: 48 };
const BAR_BOX = { margin: 90, height: 88 };
const EDGE_LENGTH = 78;
const ROUNDS = 24;
const MOST_PAIRS_A_ROUND = 250_000;
const PACKING_COLUMN = NODE_BOX.width / 3;

function seededRandom() {
  let state = 1;
  return () => (state = (state * 48271) % 2147483647) / 2147483647;
}

/** For each two members, the fewest links between them, in one flat table. */
function hopsBetween(partners) {
  const count = partners.length;
  const [hops, queue] = [new Uint16Array(count * count), new Int32Array(count)];
  for (let start = 0; start < count; start++) {
    const row = hops.subarray(start * count, (start + 1) * count);
    queue[0] = start;
    for (let next = 0, end = 1; next < end; next++) {
      for (const partner of partners[queue[next]]) {
        if (row[partner] || partner === start) continue;
        row[partner] = row[queue[next]] + 1;
        queue[end++] = partner;
      }
    }
  }
  return hops;
}

/**
 * Places for the members of a component, whose distances follow the number of links between them. Pairs are drawn at
 * random and moved towards their distance, in ever smaller steps. Far pairs count less.
 */
function relaxedShape(members) {
  const [count, places, random] = [members.length, new Map(members.map((node, at) => [node, at])), seededRandom()];
  const partners = members.map((node) => present(partnersOf(node).map((other) => places.get(other))));
  const hops = hopsBetween(partners);
  const [x, y] = [0, 1].map(() => Float64Array.from(members, random));
  const pull = (a, b, step) => {
    const [wanted, dx, dy] = [hops[a * count + b], x[a] - x[b], y[a] - y[b]];
    const apart = Math.sqrt(dx * dx + dy * dy);
    if (!apart) return;
    const share = (Math.min(step / (wanted * wanted), 1) * (apart - wanted)) / (2 * apart);
    x[a] -= share * dx;
    y[a] -= share * dy;
    x[b] += share * dx;
    y[b] += share * dy;
  };
  const firstStep = largest(hops.subarray(0, count), 1) ** 2 * 4;
  const pairs = Math.min(4 * count * count, MOST_PAIRS_A_ROUND);
  for (let round = 0; round < ROUNDS; round++) {
    const step = firstStep * (0.03 / firstStep) ** (round / (ROUNDS - 1));
    for (let pair = 0; pair < pairs; pair++) pull(Math.floor(random() * count), Math.floor(random() * count), step);
    // In a large component the draw misses most links.
    if (pairs < count * count) partners.forEach((own, a) => own.forEach((b) => pull(a, b, Math.max(step, 0.2))));
  }
  // Turned to lie along the screen.
  const [meanX, meanY] = [sum(x) / count, sum(y) / count];
  const points = members.map((_, at) => [x[at] - meanX, y[at] - meanY]);
  const angle = Math.atan2(2 * sum(points.map(([u, v]) => u * v)), sum(points.map(([u, v]) => u * u - v * v))) / 2;
  const [cos, sin] = [Math.cos(angle), Math.sin(angle)];
  return points.map(([u, v]) => [(u * cos + v * sin) * EDGE_LENGTH, (v * cos - u * sin) * EDGE_LENGTH]);
}

function boundsOf(boxes) {
  const [left, right] = [
    smallest(boxes.map((one) => one.x - one.width / 2)),
    largest(boxes.map((one) => one.x + one.width / 2)),
  ];
  const [top, bottom] = [
    smallest(boxes.map((one) => one.y - one.height / 2)),
    largest(boxes.map((one) => one.y + one.height / 2)),
  ];
  return { left, top, width: right - left, height: bottom - top };
}

/** Pushes overlapping boxes apart, each pair along the shorter way. A long bar hardly gives way. */
function separate(boxes) {
  const tallest = largest(boxes.map((box) => box.height));
  for (let round = 0, isCrowded = true; round < 40 && isCrowded; round++) {
    isCrowded = false;
    const sorted = [...boxes].sort((a, b) => a.y - b.y);
    sorted.forEach((a, at) => {
      for (let next = at + 1; next < sorted.length && sorted[next].y - a.y < tallest; next++) {
        const b = sorted[next];
        const across = (a.width + b.width) / 2 - Math.abs(a.x - b.x);
        const down = (a.height + b.height) / 2 - Math.abs(a.y - b.y);
        if (across < 1 || down < 1) continue;
        const [axis, depth] = across < down ? ["x", across] : ["y", down];
        const shift = (a[axis] > b[axis] ? depth : -depth) / (a.width ** 2 + b.width ** 2);
        a[axis] += shift * b.width ** 2;
        b[axis] -= shift * a.width ** 2;
        isCrowded = true;
      }
    });
  }
}

/** Corners for rectangles, each at the highest free place within `columns`. */
function packed(rectangles, columns) {
  const depths = new Float64Array(columns);
  const corners = rectangles.map(({ width, height }) => {
    const span = Math.ceil(width / PACKING_COLUMN - 1e-6);
    let [best, top] = [0, Infinity];
    for (let first = 0; first + span <= columns; first++) {
      let depth = 0;
      for (let at = first; at < first + span && depth < top; at++) depth = Math.max(depth, depths[at]);
      if (depth < top) [best, top] = [first, depth];
    }
    // Whole rows, so that single proteins line up.
    depths.fill(top + Math.ceil(height / NODE_BOX.height - 1e-6) * NODE_BOX.height, best, best + span);
    return [best * PACKING_COLUMN, top];
  });
  return { corners, width: columns * PACKING_COLUMN, height: largest(depths) };
}

/** The boxes of one component, `stretch` times as wide as its shape says, and their bounds. */
function componentBoxes(members, barWidth, stretch) {
  members.shape ??= members.length > 1 ? relaxedShape(members) : [[0, 0]];
  const boxes = members.map((node, at) => {
    const [bar, [x, y]] = [barWidth(node), members.shape[at]];
    return { node, bar, x, y, ...(bar ? { width: bar + BAR_BOX.margin, height: BAR_BOX.height } : NODE_BOX) };
  });
  if (members.length > 3) {
    // Spread until the boxes have room.
    const { width, height } = boundsOf(boxes);
    const fullness = sum(boxes.map((box) => box.width * box.height)) / (width * height);
    const spread = Math.sqrt(Math.max(fullness * (members.length > 100 ? 3.5 : 1.8), 1));
    for (const box of boxes) Object.assign(box, { x: box.x * spread * stretch, y: (box.y * spread) / stretch });
  }
  separate(boxes);
  const bounds = boundsOf(boxes);
  const gap = members.length > 1 ? NODE_BOX.height / 4 : 0;
  return { boxes, left: bounds.left - gap, top: bounds.top, width: bounds.width + 2 * gap, height: bounds.height };
}

/** A box for each node, with its centre. `barWidth` is 0 for a closed protein. `aspect` is that of the figure. */
function networkBoxes(components, barWidth, aspect) {
  const extent = ({ width, height }) => Math.max(width / aspect, height);
  const tightest = (layouts) => layouts.reduce((a, b) => (extent(b) < extent(a) ? b : a));
  // A small complex that has the figure to itself takes its shape.
  const stretches = components.length < 4 && components[0].length < 100 ? [1, 1.15, 1.3, 1.5, 1.75] : [1];
  const groups = components.map((members) => tightest(stretches.map((by) => componentBoxes(members, barWidth, by))));
  if (groups.length === 1) {
    // Height that a long bar leaves over makes its links steeper, and so easier to follow.
    const [{ boxes, width, height }] = groups;
    for (const box of boxes) box.y *= clamp(width / aspect / height, 1, 2);
  }
  const area = sum(groups.map(({ width, height }) => width * height));
  const widest = largest(groups.map(({ width }) => width));
  const widths = [0.9, 1, 1.1, 1.2, 1.35].map((share) => Math.max(Math.sqrt(area * aspect) * share, widest));
  const { corners } = tightest(widths.map((width) => packed(groups, Math.ceil(width / PACKING_COLUMN))));
  groups.forEach(({ boxes, left, top }, at) => {
    for (const box of boxes) Object.assign(box, { x: box.x - left + corners[at][0], y: box.y - top + corners[at][1] });
  });
  return new Map(groups.flatMap(({ boxes }) => boxes.map((box) => [box.node, box])));
}
