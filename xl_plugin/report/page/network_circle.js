// The residue pairs of a complex, with its proteins on a circle.

const MOST_ON_A_CIRCLE = 60;

function circleFigure(nodes, edges, [width, height], colouring) {
  if (nodes.length > MOST_ON_A_CIRCLE) {
    return empty(`A circle has room for ${MOST_ON_A_CIRCLE} proteins. Search for some, or show one kind of link.`);
  }
  const isNarrow = width < 600;
  const letters = Math.min(largest(nodes.map(({ protein }) => protein.name.length)), isNarrow ? 7 : 12);
  const room = letters * (isNarrow ? 6.5 : 8.2) + (isNarrow ? 14 : 36);
  const middle = (height - KEY_HEIGHT) / 2;
  const radius = Math.min(width / 2, middle) - room;
  // Short proteins get more than their share, or their links could not be told apart.
  const total = sum(nodes.map((node) => node.length));
  const sizes = nodes.map((node) => Math.max(node.length, total / 70));
  const gap = Math.min(0.05, 1 / nodes.length);
  const perSize = (2 * Math.PI - gap * nodes.length) / sum(sizes);
  let start = -Math.PI / 2 + gap / 2;
  const arcs = new Map(
    nodes.map((node, at) => {
      const arc = { start, span: sizes[at] * perSize };
      start += arc.span + gap;
      return [node, arc];
    }),
  );
  const angleOf = (node, position) => arcs.get(node).start + (arcs.get(node).span * position) / node.length;
  const point = (angle, r) =>
    `${(width / 2 + r * Math.cos(angle)).toFixed(1)} ${(middle + r * Math.sin(angle)).toFixed(1)}`;
  const radial = (angle, r, text, attributes) => {
    const isLeft = Math.cos(angle) < 0;
    const transform = `translate(${point(angle, r)}) rotate(${(angle * 180) / Math.PI + (isLeft ? 180 : 0)})`;
    return svg("text", { transform, dy: "0.35em", "text-anchor": isLeft ? "end" : "start", ...attributes }, text);
  };
  const arcElement = (node) => {
    const { start: first, span } = arcs.get(node);
    const ticks = isNarrow ? [] : ticksBetween(1, node.length, roundStep(total, 60));
    return proteinElement(
      node,
      svg("path", {
        d: `M${point(first, radius)}A${radius} ${radius} 0 ${Number(span > Math.PI)} 1 ${point(first + span, radius)}`,
        fill: "none",
        stroke: PROTEIN_COLOUR,
        "stroke-width": 10,
      }),
      ticks.map((tick) => radial(angleOf(node, tick), radius + 8, tick, { "font-size": 9, fill: COLOURS.muted })),
      radial(first + span / 2, radius + (isNarrow ? 10 : 32), shortened(node.protein.name, letters), {
        "font-size": isNarrow ? 10 : 12.5,
      }),
    );
  };
  const chord = ({ ends }) => {
    const [a, b] = ends.map(({ node, position }) => angleOf(node, position));
    const apart = Math.min(Math.abs(a - b), 2 * Math.PI - Math.abs(a - b));
    const depth = (radius - 5) * (1 - Math.min(0.09 + 0.55 * apart ** 0.8, 0.95));
    const spread = apart === 0 ? 0.03 : 0;
    return `M${point(a, radius - 5)}C${point(a - spread, depth)} ${point(b + spread, depth)} ${point(b, radius - 5)}`;
  };
  const key = new Map();
  return figure(
    width,
    height,
    nodes.map(arcElement),
    edges.flatMap(({ links }) => links).map((link) => residueLinkElement(link, chord(link), colouring, key)),
    keyElement(key, width, height),
  );
}
