// The structure in three dimensions, by Plotly: chains and links are tubes.

const CHAIN_BREAK_ANGSTROM = 4.6;
const TUBE_ANGSTROM = { chain: 0.42, link: 0.85, chosen: 1.3 };
const TUBE_SIDES = 6;
const POINTING_PIXELS = 7;
const HALF_VIEW_SLOPE = Math.tan(Math.PI / 8);
const MOST_SMOOTHED_RESIDUES = 8000;
// Pale, so that the links stand out.
// prettier-ignore
const TRACE_COLOURS = [
  "#c3cad2", "#e6d3a3", "#a9d6b4", "#e3b3cf", "#c4b5e6", "#9fdad8", "#f1e27a", "#f3b9a5", "#c2d98a", "#b39b8b",
  "#aec8f0", "#8fb0a5",
];
let hasWebGl;
const traceColour = (chain) => TRACE_COLOURS[chain % TRACE_COLOURS.length];

const minus = (a, b) => a.map((value, axis) => value - b[axis]);
const dot = (a, b) => a[0] * b[0] + a[1] * b[1] + a[2] * b[2];
const cross = (a, b) => [a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]];
const scaled = (a, factor) => a.map((value) => value * factor);
const unit = (a) => scaled(a, 1 / (Math.hypot(...a) || 1));

/** One mesh around several paths of points. */
function tubes(paths, radius, color) {
  const mesh = { x: [], y: [], z: [], i: [], j: [], k: [] };
  for (const path of paths) {
    let up = [0.36, 0.48, 0.8];
    path.forEach((at, place) => {
      const along = minus(path[place + 1] ?? at, path[place - 1] ?? at);
      // Each ring starts where the one before did, so that the tube does not twist.
      const aside = unit(cross(along, up));
      up = unit(cross(aside, along));
      const first = mesh.x.length;
      for (let side = 0; side < TUBE_SIDES; side++) {
        const [cos, sin] = [Math.cos, Math.sin].map((wave) => radius * wave((2 * Math.PI * side) / TUBE_SIDES));
        [mesh.x, mesh.y, mesh.z].forEach((values, axis) => values.push(at[axis] + cos * up[axis] + sin * aside[axis]));
        if (!place) continue;
        const [own, next] = [first + side, first + ((side + 1) % TUBE_SIDES)];
        mesh.i.push(own - TUBE_SIDES, next - TUBE_SIDES);
        mesh.j.push(next - TUBE_SIDES, next);
        mesh.k.push(own, own);
      }
    });
  }
  const lighting = {
    ambient: 0.8,
    diffuse: 0.4,
    specular: 0.12,
    roughness: 0.6,
    vertexnormalsepsilon: 0,
    facenormalsepsilon: 0,
  };
  return { type: "mesh3d", ...mesh, color, lighting, hoverinfo: "skip" };
}

/** The unbroken stretches of a chain. A point is put between each two Cα, on the curve through their neighbours. */
function chainPaths({ trace }, isSmooth) {
  const stretches = [];
  trace.forEach((at, place) => {
    if (!place || apart(at, trace[place - 1]) > CHAIN_BREAK_ANGSTROM) stretches.push([]);
    stretches.at(-1).push(at);
  });
  const smoothed = (points) =>
    points.flatMap((b, place) => {
      const [a, c, d] = [points[place - 1] ?? b, points[place + 1], points[place + 2] ?? points[place + 1]];
      return c ? [b, b.map((_, axis) => (9 * (b[axis] + c[axis]) - a[axis] - d[axis]) / 16)] : [b];
    });
  return isSmooth ? stretches.map(smoothed) : stretches;
}

/** The direction in which points around the origin spread most, by repeated weighing. */
function longestAxis(points) {
  let axis = [0.6, 0.64, 0.48];
  for (let round = 0; round < 12; round++) {
    const weights = points.map((point) => dot(point, axis));
    const next = range(3).map((at) => sum(points.map((point, place) => point[at] * weights[place])));
    if (Math.hypot(...next) > 1e-6) axis = unit(next);
  }
  return axis;
}

/** A camera that sees the points from their broadest side, lying along the screen. The scene is a cube of side 1. */
function broadsideCamera(points, half, aspect) {
  const right = longestAxis(points);
  const eye = unit(cross(right, longestAxis(points.map((point) => minus(point, scaled(right, dot(point, right)))))));
  const up = cross(eye, right);
  const needed = (point) =>
    dot(point, eye) + Math.max(Math.abs(dot(point, up)), Math.abs(dot(point, right)) / aspect) / HALF_VIEW_SLOPE;
  // A far-flung tail may leave the picture, rather than shrink all else.
  const distance = Float64Array.from(points, needed).sort()[Math.floor(points.length * 0.995)] + 15;
  const named = ([x, y, z]) => ({ x, y, z });
  return { eye: named(scaled(eye, distance / (2 * half))), up: named(up), center: named([0, 0, 0]) };
}

/** Where a camera shows a point of the scene, in pixels from the top left. Null behind the camera. */
function projector(camera, width, height) {
  const [eye, center, up] = [camera.eye, camera.center, camera.up].map(({ x, y, z }) => [x, y, z]);
  const ahead = unit(minus(center, eye));
  const right = unit(cross(ahead, up));
  const down = cross(ahead, right);
  return (point) => {
    const offset = minus(point, eye);
    const scale = height / (2 * HALF_VIEW_SLOPE * dot(offset, ahead));
    return scale > 0 ? [width / 2 + dot(offset, right) * scale, height / 2 + dot(offset, down) * scale, 0] : null;
  };
}

function distanceToLine(point, [a, b]) {
  if (!a || !b) return Infinity;
  const [along, offset] = [minus(b, a), minus(point, a)];
  return apart(offset, scaled(along, clamp(dot(offset, along) / (dot(along, along) || 1), 0, 1)));
}

/**
 * The element, and how to steer it. `state` has the names of the `hidden` chains, the `chosen` pair and the `camera`.
 * `onPoint` gets the pair under the pointer, and `onChoice` a clicked pair.
 */
function structureModel(pairs, state, onPoint, onChoice) {
  hasWebGl ??= Boolean(document.createElement("canvas").getContext("webgl"));
  if (!hasWebGl) {
    const element = empty("This browser has WebGL turned off, so it cannot draw the structure. Use a viewer's script.");
    return { element, draw() {}, zoomBy() {}, save() {} };
  }
  const atoms = structure.chains.flatMap(({ trace }) => trace);
  const centre = centreOf(atoms);
  const half = largest(atoms.map((atom) => apart(atom, centre))) + 5;
  const firstCamera = () =>
    broadsideCamera(
      atoms.map((atom) => minus(atom, centre)),
      half,
      element.clientWidth / element.clientHeight,
    );
  const chainMeshes = structure.chains.map((chain, at) =>
    tubes(chainPaths(chain, atoms.length <= MOST_SMOOTHED_RESIDUES), TUBE_ANGSTROM.chain, traceColour(at)),
  );
  const axis = (at) => ({ visible: false, showspikes: false, range: [centre[at] - half, centre[at] + half] });
  const linkMesh = (own, radius, colour) =>
    own.length > 0 &&
    tubes(
      own.map(({ id }) => structure.links[id].ends),
      radius,
      colour,
    );
  const shownPairs = () => pairs.filter(({ id }) => !structure.links[id].chains.some((name) => state.hidden.has(name)));
  let pressedAt;

  /** Plotly would find only the nearest surface, and most links lie behind a chain. */
  function pairAt({ clientX, clientY }) {
    const { left, top, width, height } = element.getBoundingClientRect();
    const project = projector(state.camera, width, height);
    const gapOf = ({ id }) =>
      distanceToLine(
        [clientX - left, clientY - top, 0],
        structure.links[id].ends.map((end) => project(scaled(minus(end, centre), 0.5 / half))),
      );
    return shownPairs()
      .filter((pair) => gapOf(pair) < POINTING_PIXELS)
      .sort((a, b) => gapOf(a) - gapOf(b))[0];
  }

  function draw() {
    state.camera ??= firstCamera();
    const shown = shownPairs();
    const byReach = grouped(shown, (pair) => linkClass(pair, "distance"));
    const meshes = [
      chainMeshes.filter((_, at) => !state.hidden.has(structure.chains[at].name)),
      [...byReach].map(([name, own]) => linkMesh(own, TUBE_ANGSTROM.link, LINK_COLOURS.distance[name])),
      linkMesh(
        shown.filter((pair) => pair === state.chosen),
        TUBE_ANGSTROM.chosen,
        COLOURS.ink,
      ),
    ];
    const scene = {
      xaxis: axis(0),
      yaxis: axis(1),
      zaxis: axis(2),
      aspectmode: "cube",
      dragmode: "orbit",
      hovermode: false,
      camera: state.camera,
    };
    return drawPlot(
      element,
      present(meshes),
      {
        scene: structuredClone(scene),
        margin: { l: 0, r: 0, t: 0, b: 0 },
        xaxis: { visible: false },
        yaxis: { visible: false },
      },
      { displayModeBar: false },
      {
        relayout: (changes) => (state.camera = changes["scene.camera"] ?? state.camera),
      },
    );
  }
  /** Without a factor, back to the first view. */
  function zoomBy(factor) {
    const { eye, center, up } = state.camera;
    const nearer = ["x", "y", "z"].map((name) => [name, center[name] + (eye[name] - center[name]) / factor]);
    state.camera = factor ? { eye: Object.fromEntries(nearer), center, up } : null;
    draw();
  }
  const element = html("div", {
    class: "plot fill model",
    role: "img",
    "aria-label": "The structure with its links",
    onpointermove(event) {
      const pair = state.camera && !event.buttons && pairAt(event);
      element.style.cursor = pair ? "pointer" : "grab";
      onPoint(pair);
    },
    onpointerdown: ({ clientX, clientY }) => (pressedAt = [clientX, clientY, 0]),
    onpointerup(event) {
      if (state.camera && pressedAt && apart(pressedAt, [event.clientX, event.clientY, 0]) < 4) onChoice(pairAt(event));
    },
  });
  const save = () => window.Plotly.downloadImage(element, { format: "png", filename: "structure", scale: 2 });
  return { element: onSize(element, draw), draw, zoomBy, save };
}
