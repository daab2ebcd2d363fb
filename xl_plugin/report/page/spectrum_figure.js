// The annotated spectrum as one SVG: sequences, labelled peaks, and mass errors.

const MARGIN = { left: 52, right: 12 };
const LEAST_PEAKS_HEIGHT = 150,
  LABEL_ROOM = 34,
  ERRORS_HEIGHT = 44,
  LABEL_HEIGHT = 13;
const PRECURSOR_COLOUR = COLOURS.green;

const peakColour = ({ source }) => (!source ? COLOURS.grey : (CHAIN_COLOURS[source.chain] ?? PRECURSOR_COLOUR));

/** One label for an ion, on the tallest of its peaks. The precursor's is placed first, then those of tall, plain ions. */
function peakLabels(peaks, match, xOf, yOf, top, width) {
  const taken = peaks
    .filter((peak) => peak.intensity > 0.03)
    .map((peak) => ({ left: xOf(peak.mz), right: xOf(peak.mz), top: yOf(peak.intensity), bottom: Infinity }));
  const explained = peaks.filter((peak) => peak.source);
  const tallest = [...grouped(explained, (peak) => peak.source).values()]
    .map((own) => own.reduce((a, b) => (b.intensity > a.intensity ? b : a)))
    .sort(
      (a, b) =>
        (a.source.variant > 0) - (b.source.variant > 0) ||
        Boolean(b.source.name) - Boolean(a.source.name) ||
        b.intensity - a.intensity,
    );
  return tallest.map((peak) => {
    const { source } = peak;
    const [name, x, tip] = [sourceName(source, match), xOf(peak.mz), yOf(peak.intensity)];
    const half = name.length * 3.3 + (source.charge > 1 ? 6 : 4);
    const centre = clamp(x, MARGIN.left + half, width - half);
    const highest = Math.max(top + LABEL_HEIGHT, tip - (source.variant ? 2 : 9) * LABEL_HEIGHT);
    // One that meets another label or a peak climbs, and in the end gives up.
    for (let y = tip - 3; y >= highest; y -= 4) {
      const box = { left: centre - half, right: centre + half, top: y - LABEL_HEIGHT, bottom: y };
      if (taken.some((other) => overlaps(box, other))) continue;
      taken.push(box);
      const colour = peakColour(peak);
      const looks = {
        fill: colour,
        "text-anchor": "middle",
        "font-size": 11.5,
        "font-weight": isWhole(source) && "bold",
      };
      return [
        y < tip - 8 &&
          svg("path", { d: `M${x} ${tip - 2}V${y}`, stroke: colour, "stroke-width": 0.5, "stroke-dasharray": "1 2" }),
        svg(
          "text",
          { class: source.name ? "precursor" : "ion", x: centre, y: y - 2, ...looks },
          name,
          svg("tspan", { dy: -4, "font-size": 8.5 }, `${source.charge > 1 ? source.charge : ""}+`),
        ),
      ];
    }
    return null;
  });
}

function peakLine(peak, match, x, base, tip) {
  const { source, ions } = peak;
  const explanations = ions.length
    ? ions.map((ion) => `${ionName(ion, match)} ${ion.charge}+, ${errorText(ion)} ${search.fragmentUnit}`)
    : [source && `${source.name ? "" : "isotope of "}${sourceName(source, match)} ${source.charge}+`];
  return svg(
    "path",
    {
      d: `M${x.toFixed(1)} ${base}V${tip.toFixed(1)}`,
      stroke: peakColour(peak),
      "stroke-width": ions.length ? 1.6 : source ? 1.2 : 1,
    },
    svg(
      "title",
      { class: "screen-only" },
      present([`m/z ${fixed(peak.mz, 4)}, ${percent(peak.intensity)}`, explanations]).join("\n"),
    ),
  );
}

function verticalAxis(title, top, bottom, ticks) {
  const x = MARGIN.left;
  return [
    svg("path", { d: `M${x} ${top}V${bottom}${ticks.map(([y]) => `M${x} ${y}h-4`).join("")}`, stroke: COLOURS.muted }),
    ticks.map(([y, text]) => svg("text", { x: x - 7, y: y + 4, "text-anchor": "end" }, text)),
    svg("text", { transform: `translate(12 ${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, title),
  ];
}

/** The peaks between two m/z values, scaled to the tallest of them. */
function spectrumFigure(match, spectrum, [low, high], width, wantedHeight) {
  const { drawing, height: top } = sequenceDrawing(match, spectrum.ions, width);
  const base = Math.max(wantedHeight - ERRORS_HEIGHT - 52, top + LEAST_PEAKS_HEIGHT),
    zero = base + 16 + ERRORS_HEIGHT / 2,
    bottom = zero + ERRORS_HEIGHT / 2;
  const right = width - MARGIN.right;
  const peaks = spectrum.peaks.filter(({ mz }) => low <= mz && mz <= high);
  const ions = peaks.flatMap((peak) => peak.ions);
  const tallest = largest(
    peaks.map((peak) => peak.intensity),
    1e-4,
  );
  const reach = largest(
    ions.map((ion) => Math.abs(errorOf(ion))),
    search.fragmentTolerance,
  );
  const xOf = (mz) => MARGIN.left + ((mz - low) / (high - low)) * (right - MARGIN.left);
  const yOf = (intensity) => base - (intensity / tallest) * (base - top - LABEL_ROOM);
  const errorY = (error) => zero - (error / reach) * (ERRORS_HEIGHT / 2);
  const mzTicks = ticksBetween(low, high, roundStep(high - low, width / 80));
  const axisLine = (y) =>
    svg("path", {
      d: `M${MARGIN.left} ${y}H${right}${mzTicks.map((mz) => `M${xOf(mz)} ${y}v4`).join("")}`,
      stroke: COLOURS.muted,
    });
  const line = (peak) => peakLine(peak, match, xOf(peak.mz), base, yOf(peak.intensity));
  return figure(
    width,
    bottom + 36,
    drawing,
    peaks.filter((peak) => !peak.source).map(line),
    peaks.filter((peak) => peak.source).map(line),
    low <= match.precursor_mz &&
      match.precursor_mz <= high &&
      svg("path", { d: `M${xOf(match.precursor_mz)} ${base + 2}l5 9h-10z`, fill: PRECURSOR_COLOUR }),
    peakLabels(peaks, match, xOf, yOf, top, width),
    verticalAxis(
      "Relative intensity, %",
      yOf(tallest),
      base,
      ticksBetween(0, tallest * 100, roundStep(tallest * 100, 5)).map((tick) => [yOf(tick / 100), tick]),
    ),
    axisLine(base),
    svg("path", { d: `M${MARGIN.left} ${zero}H${right}`, stroke: COLOURS.grey, "stroke-dasharray": "3 3" }),
    ions.map((ion) =>
      svg("circle", { cx: xOf(ion.peak.mz), cy: errorY(errorOf(ion)), r: 2.4, fill: CHAIN_COLOURS[ion.chain] }),
    ),
    verticalAxis(
      search.fragmentUnit,
      errorY(reach),
      bottom,
      [-1, 0, 1].map((way) => [
        errorY(way * search.fragmentTolerance),
        String(way * search.fragmentTolerance).replace("-", "−"),
      ]),
    ),
    axisLine(bottom),
    mzTicks.map((mz) => svg("text", { x: xOf(mz), y: bottom + 17, "text-anchor": "middle" }, mz)),
    svg(
      "text",
      { x: (MARGIN.left + right) / 2, y: bottom + 32, "text-anchor": "middle", "font-style": "italic" },
      "m/z",
    ),
  );
}
