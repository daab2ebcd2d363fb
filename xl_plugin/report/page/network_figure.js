// The network as one SVG. It is drawn anew for each zoom, so that text keeps its size and detail can appear.

const PROTEIN_COLOUR = "#465362";
const NODE_FILLS = { connected: "#6fb3dd", alone: "#e3e8ed", open: "#dbe7f1" };
const FOUND_FILL = "#ffd95e";
const SINGLE_COLOURS = { "mono-link": COLOURS.green, "loop-link": COLOURS.ink };
const NOT_AS_PROTEINS = "accepted only as residue pairs";
const KEY_HEIGHT = 24;
const LARGEST_SYMBOLS = 1.6;
const FAR_OUT = 0.35;

const lineWidth = (count) => Math.min(1.3 + 0.6 * Math.log2(count || 1), 4);

/** A line that leads somewhere. Its unseen twin is easier to hit. */
const linkElement = (d, looks, label, href) =>
  svg(
    "a",
    { href, "aria-label": label },
    svg("path", { class: "screen-only", d, fill: "none", stroke: "transparent", "stroke-width": 7 }),
    svg("path", { class: "link", d, fill: "none", opacity: 0.75, ...looks }),
  );

/** `key` collects what the colours stand for. */
function residueLinkElement({ pair }, d, colouring, key) {
  const kind = linkClass(pair, colouring);
  key.set(kind, LINK_COLOURS[colouring][kind]);
  return linkElement(
    d,
    { stroke: key.get(kind), "stroke-width": lineWidth(pair.spectra) * 0.8 },
    linkText(pair),
    toMatches(pair),
  );
}

const proteinElement = ({ protein }, ...children) =>
  svg(
    "a",
    { href: "#network", class: "protein", "data-accession": protein.accession, "aria-label": protein.title },
    children,
  );

const haloedText = (x, y, text, looks) =>
  svg(
    "text",
    { x, y, stroke: "#fff", "stroke-width": 3, "paint-order": "stroke", "pointer-events": "none", ...looks },
    text,
  );

function keyElement(key, width, height) {
  let x = 8;
  const entries = [...key].sort().map(([text, colour]) => {
    const left = x;
    x += 42 + text.length * 6.2;
    const dashes = text === NOT_AS_PROTEINS && "4 3";
    return [
      svg("path", { d: `M${left} ${height - 10}h18`, stroke: colour, "stroke-width": 3, "stroke-dasharray": dashes }),
      svg("text", { x: left + 24, y: height - 6, "font-size": 12 }, text),
    ];
  });
  return [svg("rect", { y: height - KEY_HEIGHT, width, height: KEY_HEIGHT, fill: "#fff" }), entries];
}

/** A protein to scale: a ruler, its linked residues, and its letters once they have room. */
function barElement(node, { x, y, bar, thickness }, width) {
  const [left, step] = [x - bar / 2, bar / node.length];
  const xOf = (position) => left + (position - 0.5) * step;
  const [first, last] = [0, width].map((edge) => clamp(Math.round((edge - left) / step), 1, node.length));
  const text = (position, down, content, looks) =>
    haloedText(xOf(position), y + down, content, { "text-anchor": "middle", ...looks });
  const sites = new Set(
    [...node.edges.values()].flatMap(({ links }) =>
      links.flatMap(({ ends }) => ends.filter((end) => end.node === node).map((end) => end.position)),
    ),
  );
  const hasLetters = step >= 9 && node.protein.sequence;
  const ticks = bar < 40 ? [] : ticksBetween(first, last, Math.max(roundStep(node.length, bar / 42), 5));
  const numbers = [...ticks.filter((tick) => (node.length - tick) * step > 28), ...(bar < 20 ? [] : [node.length])];
  return proteinElement(
    node,
    svg("rect", {
      class: "body",
      x: left,
      y: y - thickness / 2,
      width: bar,
      height: thickness,
      rx: 3,
      fill: NODE_FILLS.open,
      stroke: PROTEIN_COLOUR,
    }),
    [...sites].map((site) =>
      svg("path", {
        d: `M${xOf(site)} ${y - thickness / 2 + 0.5}v${thickness - 1}`,
        stroke: hasLetters ? FOUND_FILL : PROTEIN_COLOUR,
        "stroke-width": Math.max(step, 1),
      }),
    ),
    hasLetters &&
      ticksBetween(first, last, 1).map((position) =>
        text(position, 4, node.protein.sequence[position - 1], { class: "letter", "font-size": 12, stroke: "none" }),
      ),
    numbers.map((tick) => text(tick, thickness / 2 + 11, tick, { "font-size": 9.5, fill: COLOURS.muted })),
  );
}

/** Mono-links stand on the bar as pins, and loop-links as low arcs. Each leads to its best spectrum. */
function singleElements(node, pointOf, symbols, key) {
  return [...grouped(node.singles, ({ positions }) => String(positions)).values()].map((same) => {
    const { match, positions } = same.reduce((a, b) => (b.match.score > a.match.score ? b : a));
    const [[x, y], second] = positions.map((position) => pointOf({ node, position }, -1));
    const [tall, r] = [8 * symbols, 2 * symbols];
    const d = second
      ? `M${x} ${y}C${x - 3} ${y - 1.8 * tall} ${second[0] + 3} ${y - 1.8 * tall} ${second[0]} ${y}`
      : `M${x} ${y}v${-tall}a${r} ${r} 0 1 1 0.01 0`;
    key.set(match.type, SINGLE_COLOURS[match.type]);
    const looks = {
      stroke: key.get(match.type),
      "stroke-width": 1.6,
      opacity: 1,
      fill: second ? "none" : key.get(match.type),
    };
    const label = `${linkName(match)}: ${match.type}, ${counted(same.length, "spectrum", "spectra")}`;
    return linkElement(d, looks, label, toSpectrum(match));
  });
}

/** Names for as many proteins as have room: those sought and the opened first, then those with most partners. */
function nameElements(places, found, symbols) {
  const [size, taken] = [clamp(11.5 * symbols, 10.5, 15), []];
  const rank = ([node, { bar }]) => (found.has(node) || bar ? 1e6 : 0) + node.edges.size;
  // Far out, the names of all but the hubs would only hide the network.
  const most = symbols < FAR_OUT ? clamp(found.size, 16, 40) : Infinity;
  return [...places]
    .sort((a, b) => rank(b) - rank(a))
    .slice(0, most)
    .map(([node, { x, y, bar, radius }]) => {
      const name = shortened(node.protein.name, 16);
      const half = name.length * size * 0.29;
      const [centre, base] = bar
        ? [Math.max(x - bar / 2 - 7 - half, half + 4), y + size * 0.35]
        : [x, y + radius + size + 1];
      const box = { left: centre - half, right: centre + half, top: base - size, bottom: base };
      if (taken.some((other) => overlaps(box, other))) return null;
      taken.push(box);
      // A bar whose start has left the figure keeps its name, below its letters.
      const down = bar && x - bar / 2 < 2 * half ? 36 : 0;
      return haloedText(centre, base + down, name, {
        "text-anchor": "middle",
        "font-size": size,
        "font-weight": (bar > 0 || found.has(node)) && "bold",
      });
    });
}

/** `camera` has the point of the layout that lies in the middle, and the zoom. */
function networkFigure({ edges, found }, boxes, camera, [width, height], colouring) {
  const [symbols, key] = [Math.min(camera.zoom, LARGEST_SYMBOLS), new Map()];
  const places = new Map();
  for (const [node, box] of boxes) {
    places.set(node, {
      x: width / 2 + (box.x - camera.x) * camera.zoom,
      y: (height - KEY_HEIGHT) / 2 + (box.y - camera.y) * camera.zoom,
      bar: box.bar * camera.zoom,
      thickness: clamp(13 * symbols, 5, 18),
      radius: Math.max(clamp(4 + Math.sqrt(node.length) / 4, 6, 13) * symbols, 2.3),
    });
  }
  const inSight = (...some) => {
    const left = smallest(some.map(({ x, bar }) => x - bar / 2));
    const right = largest(some.map(({ x, bar }) => x + bar / 2));
    const ys = some.map(({ y }) => y);
    return overlaps(
      { left, right, top: smallest(ys), bottom: largest(ys) },
      { left: -60, right: width + 60, top: -60, bottom: height + 90 },
    );
  };
  /** `way` is -1 for a bar's upper edge and 1 for its lower. */
  const pointOf = ({ node, position }, way) => {
    const { x, y, bar, thickness } = places.get(node);
    return bar ? [x + bar * ((position - 0.5) / node.length - 0.5), y + (way * thickness) / 2] : [x, y];
  };
  const linkPath = ({ ends }) => {
    if (ends[0].node !== ends[1].node) {
      const way = Math.sign(places.get(ends[1].node).y - places.get(ends[0].node).y) || 1;
      return `M${pointOf(ends[0], way)}L${pointOf(ends[1], -way)}`;
    }
    const [[xA, y], [xB]] = ends.map((end) => pointOf(end, -1)).sort((a, b) => a[0] - b[0]);
    const top = y - Math.min(24 * symbols + (xB - xA) * 0.3, 56 * symbols);
    const bulge = xB - xA < 6 ? 10 * symbols : 0;
    return `M${xA} ${y}C${xA - bulge} ${top} ${xB + bulge} ${top} ${xB} ${y}`;
  };
  const edgeElements = (edge) => {
    const [a, b] = [places.get(edge.a), places.get(edge.b)];
    // Far out, a loop would be a speck on its protein.
    if (!inSight(a, b) || (a === b && !a.bar && symbols < FAR_OUT)) return null;
    if ((a.bar || b.bar) && edge.links.length) {
      return edge.links.map((link) => residueLinkElement(link, linkPath(link), colouring, key));
    }
    const pairs = [...edge.pairs, ...edge.links.map(({ pair }) => pair)];
    const isHomo = pairs.some((pair) => pair.homo_oligomer);
    const kind = a !== b ? "inter" : isHomo ? HOMO_OLIGOMER : "intra";
    const [name, stroke] = colouring === "kind" ? [kind, LINK_COLOURS.kind[kind]] : ["closed proteins", PROTEIN_COLOUR];
    key.set(name, stroke);
    if (!edge.pairs.length) key.set(NOT_AS_PROTEINS, COLOURS.grey);
    const r = a.radius * 0.62;
    const d = a !== b ? `M${a.x} ${a.y}L${b.x} ${b.y}` : `M${a.x} ${a.y - a.radius * 0.55}a${r} ${r} 0 1 1 0.01 0`;
    const thickness = (a === b ? 2.2 : lineWidth(edge.links.length) * 1.3) * clamp(symbols, 0.7, 1.3);
    const looks = { stroke, "stroke-width": thickness, "stroke-dasharray": !edge.pairs.length && "4 3" };
    return linkElement(
      d,
      looks,
      `${edgeName(edge)}: ${counted(edge.links.length, "residue pair")}`,
      toResidues(edge.pair),
    );
  };
  const seen = new Map([...places].filter(([, place]) => inSight(place)));
  const nodeElements = ([node, place]) => {
    if (place.bar) return singleElements(node, pointOf, symbols, key);
    const fill = found.has(node) ? FOUND_FILL : NODE_FILLS[partnersOf(node).length ? "connected" : "alone"];
    const looks = { fill, stroke: PROTEIN_COLOUR, "stroke-width": clamp(1.2 * symbols, 0.5, 1.5) };
    return proteinElement(node, svg("circle", { class: "body", cx: place.x, cy: place.y, r: place.radius, ...looks }));
  };
  return figure(
    width,
    height,
    // A link that passed behind a bar would seem to end there.
    [...seen].filter(([, { bar }]) => bar).map(([node, place]) => barElement(node, place, width)),
    edges.map(edgeElements),
    [...seen].map(nodeElements),
    nameElements(seen, found, symbols),
    keyElement(key, width, height),
  );
}
