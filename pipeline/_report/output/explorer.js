// The plot of one instance. A curve is a list of [x, lower quartile, median, upper quartile] of the profit.
const FRAME = { left: 78, right: 606, top: 10, bottom: 258 };

function shape(parent, name, attributes, text = "") {
  const element = document.createElementNS("http://www.w3.org/2000/svg", name);
  for (const [key, value] of Object.entries(attributes)) element.setAttribute(key, value);
  element.textContent = text;
  return parent.appendChild(element);
}

function linearTicks(low, high) {
  const power = 10 ** Math.floor(Math.log10((high - low) / 6));
  const step = [1, 2, 5, 10].map((factor) => factor * power).find((each) => (high - low) / each <= 6.01);
  return Array.from({ length: 8 }, (_, k) => (Math.ceil(low / step) + k) * step);
}

function logTicks(low, high) {
  const ticks = [];
  for (let power = Math.floor(Math.log10(low)); power <= Math.log10(high); power++) {
    for (const factor of high / low < 150 ? [1, 2, 5] : [1]) ticks.push(factor * 10 ** power);
  }
  return ticks;
}

// Fits the values between two pixels. It is logarithmic if they span a factor of ten, with a place for zero.
function scale(values, from, to, logarithmic) {
  const least = (list) => list.reduce((a, b) => Math.min(a, b), Infinity);
  const low = least(values);
  const high = values.reduce((a, b) => Math.max(a, b));
  const smallest = least(values.filter((value) => value > 0));
  const isLog = logarithmic && low >= 0 && high >= 10 * smallest;
  const floor = low > 0 ? low : 10 ** Math.floor(Math.log10(smallest));
  const warp = isLog ? (value) => Math.log10(value || floor / 4) : (value) => value;
  const margin = 0.04 * (warp(high) - warp(low) || Math.abs(high) || 1);
  const start = warp(low) - margin;
  const end = warp(high) + margin;
  const ticks = isLog ? [0, ...logTicks(floor, high * 1.5)] : linearTicks(start, end);
  return {
    place: (value) => from + ((to - from) * (warp(value) - start)) / (end - start),
    ticks: ticks.filter((tick) => (tick > 0 || low < 0 || (tick === 0 && low === 0)) && warp(tick) >= start && warp(tick) <= end),
  };
}

function drawAxes(svg, x, y, xTitle, yTitle) {
  const { left, right, top, bottom } = FRAME;
  const number = (value) => value.toLocaleString("en", { maximumSignificantDigits: 12 });
  for (const tick of x.ticks) {
    shape(svg, "path", { d: `M${x.place(tick)},${top}V${bottom}`, stroke: "#e6eaef" });
    shape(svg, "text", { x: x.place(tick), y: bottom + 15, "text-anchor": "middle" }, number(tick));
  }
  for (const tick of y.ticks) {
    shape(svg, "path", { d: `M${left},${y.place(tick)}H${right}`, stroke: "#e6eaef" });
    shape(svg, "text", { x: left - 5, y: y.place(tick) + 4, "text-anchor": "end" }, number(tick));
  }
  shape(svg, "path", { d: `M${left},${top}V${bottom}H${right}`, stroke: "#000", fill: "none" });
  shape(svg, "text", { x: (left + right) / 2, y: bottom + 33, "text-anchor": "middle" }, xTitle);
  shape(svg, "text", { transform: `translate(11,${(top + bottom) / 2}) rotate(-90)`, "text-anchor": "middle" }, yTitle);
}

function drawLine(svg, solver, points, marked) {
  const dashes = solver.dashes.map((length) => length * 1.8).join(" ");
  const stroke = { stroke: solver.colour, "stroke-width": 1.8, "stroke-dasharray": dashes, fill: "none" };
  shape(shape(svg, "polyline", { points: points.join(" "), ...stroke }), "title", {}, solver.label);
  for (const point of marked) {
    const look = { points: solver.marker, fill: solver.fill, stroke: solver.colour };
    shape(shape(svg, "polygon", { transform: `translate(${point})`, ...look }), "title", {}, solver.label);
  }
}

function drawInstance(figure, solvers, instance, axis, measure) {
  const svg = figure.querySelector("svg");
  const legend = figure.querySelector(".legend");
  const { reference } = instance;
  const gap = (profit) => Math.max(0, (profit - reference) * instance.gapPerUnit);
  const value = measure === "gap" ? gap : (profit) => profit;
  const all = instance[axis].flat();
  svg.replaceChildren();
  legend.replaceChildren();
  figure.querySelector(".reference").textContent = `The reference is ${reference} (${instance.basis}).`;
  if (!all.length) {
    shape(svg, "text", { x: 310, y: 150, "text-anchor": "middle" }, `No solver counts ${axis} here.`);
    return;
  }

  const values = all.flatMap((point) => point.slice(1).map(value));
  const x = scale(all.map((point) => point[0]), FRAME.left, FRAME.right, true);
  const y = scale(measure === "gap" ? values : [...values, reference], FRAME.bottom, FRAME.top, measure === "gap");
  drawAxes(svg, x, y, axis, measure === "gap" ? "median gap %" : "median profit");
  if (measure === "profit") {
    shape(svg, "path", { d: `M${FRAME.left},${y.place(reference)}H${FRAME.right}`, stroke: "#777" });
  }
  instance[axis].forEach((curve, k) => {
    if (!curve.length) return;
    const at = (point, column, level = point) => [x.place(point[0]), y.place(value(level[column]))];
    const steps = (column) => curve.flatMap((point, i) => [at(point, column, curve[i - 1]), at(point, column)]);
    const band = [...steps(1), ...steps(3).reverse()].join(" ");
    shape(svg, "polygon", { points: band, fill: solvers[k].colour, opacity: 0.13 });
    const marked = curve.filter((_, i) => (curve.length - 1 - i) % 6 === 0).map((point) => at(point, 2));
    drawLine(svg, solvers[k], steps(2), marked);
    const entry = legend.appendChild(document.createElement("span"));
    drawLine(shape(entry, "svg", { width: 46, height: 12 }), solvers[k], [[0, 6], [42, 6]], [[21, 6]]);
    entry.append(solvers[k].label);
  });
}

for (const figure of document.querySelectorAll(".explorer")) {
  const { solvers, instances } = JSON.parse(figure.querySelector("script").textContent);
  const form = figure.querySelector("form");
  if (!instances[0].evaluations.some((curve) => curve.length)) form.x.value = "seconds";
  const draw = () => drawInstance(figure, solvers, instances[form.instance.selectedIndex], form.x.value, form.y.value);
  form.addEventListener("change", draw);
  draw();
}
