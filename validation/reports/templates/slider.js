// Draws the fields that run/slider.py packs, in a report and on the live page.
"use strict";
const SIDE = 10000, SHADES = 254;

async function unpackFields(data) {
  async function unpack(text) {
    const packed = new Blob([Uint8Array.from(atob(text), (char) => char.charCodeAt(0))]);
    const stream = packed.stream().pipeThrough(new DecompressionStream("deflate"));
    const bytes = new Uint8Array(await new Response(stream).arrayBuffer());
    for (let i = 1; i < bytes.length; i++) bytes[i] += bytes[i - 1];
    return bytes;
  }

  // The colour of each byte from 1 up.
  function palette(stops) {
    const channel = (colour, i) => parseInt(colour.slice(1 + 2 * i, 3 + 2 * i), 16);
    return Array.from({ length: SHADES + 1 }, (_, shade) => {
      const place = shade / SHADES;
      const next = Math.max(1, stops.findIndex(([at]) => at >= place));
      const [[start, from], [end, to]] = [stops[next - 1], stops[next]];
      const share = (place - start) / (end - start || 1);
      return `rgb(${[0, 1, 2].map((i) => Math.round(channel(from, i) * (1 - share) + channel(to, i) * share))})`;
    });
  }

  for (const field of data.fields) {
    field.shades = await unpack(field.bytes);
    field.palette = palette(field.stops);
  }
  let first = 0;
  for (const view of data.views) {
    view.first = first;
    view.corners = view.blocks.flatMap(({ columns, nodes }) => {
      const cells = [], row = 2 * (columns + 1);
      for (let at = 0; at + row < nodes.length; at += 2) {
        if ((at + 2) % row) cells.push([at, at + 2, at + row + 2, at + row].flatMap((i) => [nodes[i], nodes[i + 1]]));
      }
      return cells;
    });
    first += view.corners.length;
  }
}

// Shows unpacked fields in the parts of slider.html, in place of any others, at most `tallest()` pixels high.
// A stope whose height is up to `slenderest` times its width is drawn true to scale, whatever its view says.
function showFields(data, { tallest = () => 460, slenderest = 0 } = {}) {
  const part = (name) => document.getElementById(`slider-${name}`);
  const figure = document.getElementById("slider");
  const canvas = figure.querySelector("canvas");
  const pen = canvas.getContext("2d");
  const [step, play] = [part("step"), part("play")];
  const INK = "#1a1a1a", MARGIN = { left: 64, right: 112, top: 12, bottom: 44 };

  function offer(menu, choices) {
    const titles = choices.map(({ title }) => title), chosen = menu.value;
    if (titles.join() === Array.from(menu.options, ({ value }) => value).join()) return;
    menu.replaceChildren(...titles.map((title) => new Option(title)));
    menu.selectedIndex = Math.max(0, titles.indexOf(chosen));
    menu.hidden = titles.length < 2;
  }

  let view, stretch, width, height, cells, pointer = null;
  const across = (x) => MARGIN.left + (x / SIDE) * width;
  const down = (y) => MARGIN.top + (1 - y / SIDE) * height;
  const field = () => data.fields[part("field").selectedIndex];
  const shadeOf = (cell) => field().shades[step.valueAsNumber * data.cells + view.first + cell];

  function path(points, stride = Infinity) {
    const line = new Path2D();
    for (let i = 0; i < points.length; i += 2) line[i % stride ? "lineTo" : "moveTo"](across(points[i]), down(points[i + 1]));
    return line;
  }

  function arrange() {
    view = data.views[part("view").selectedIndex];
    const [wide, high] = view.axes.map(({ low, high }) => high - low);
    const shape = high / wide <= slenderest ? Math.max(high / wide, view.shape) : view.shape;
    stretch = high / wide / shape;
    width = Math.min(Math.max(60, figure.clientWidth - MARGIN.left - MARGIN.right), tallest() / shape);
    height = width * shape;
    const size = [width + MARGIN.left + MARGIN.right, height + MARGIN.top + MARGIN.bottom].map(Math.ceil);
    [canvas.style.width, canvas.style.height] = size.map((pixels) => `${pixels}px`);
    [canvas.width, canvas.height] = size.map((pixels) => Math.round(pixels * devicePixelRatio));
    pen.scale(devicePixelRatio, devicePixelRatio);
    cells = view.corners.map((corners) => path([...corners, ...corners.slice(0, 2)]));
    draw();
  }

  function write(text, x, y, align, turned = false) {
    pen.save();
    pen.translate(x, y);
    if (turned) pen.rotate(-Math.PI / 2);
    Object.assign(pen, { fillStyle: INK, font: "13px system-ui, sans-serif", textAlign: align, textBaseline: "middle" });
    pen.fillText(text, 0, 0);
    pen.restore();
  }

  function stroke(line, colour, thickness) {
    Object.assign(pen, { strokeStyle: colour, lineWidth: thickness, lineJoin: "round" });
    pen.stroke(line);
  }

  function drawAxes() {
    const [x, y] = view.axes, share = ({ low, high }, value) => (SIDE * (value - low)) / (high - low);
    const [left, bottom] = [across(0) - 6, down(0) + 6];
    pen.fillStyle = INK;
    pen.fillRect(across(0), bottom, width, 0.7);
    pen.fillRect(left, down(SIDE), 0.7, height);
    const room = Math.max(...x.ticks.map((tick) => 8 * String(tick).length + 6));
    const every = Math.ceil((room * (x.ticks.length - 1)) / width) || 1;
    const named = ({ name }, times) => `${name} (m)${times > 1.5 ? `, stretched ×${Math.round(times)}` : ""}`;
    for (const tick of x.ticks.filter((_, i) => i % every === 0)) {
      pen.fillRect(across(share(x, tick)), bottom, 0.7, 4);
      write(tick, across(share(x, tick)), bottom + 13, "center");
    }
    for (const tick of y.ticks) {
      pen.fillRect(left - 4, down(share(y, tick)), 4, 0.7);
      write(tick, left - 7, down(share(y, tick)), "right");
    }
    write(named(x, stretch), across(SIDE / 2), bottom + 29, "center");
    write(named(y, 1 / stretch), 9, down(SIDE / 2), "center", true);

    const scale = field(), bar = across(SIDE) + 22;
    scale.palette.forEach((colour, shade) => {
      pen.fillStyle = colour;
      pen.fillRect(bar, down((SIDE * (shade + 1)) / (SHADES + 1)), 14, height / SHADES + (shade ? 1 : 0));
    });
    for (const tick of scale.ticks) write(tick, bar + 19, down(share(scale, tick)), "left");
    write(scale.unit, bar + 76, down(SIDE / 2), "center", true);
  }

  function draw() {
    pen.clearRect(0, 0, canvas.width / devicePixelRatio + 1, canvas.height / devicePixelRatio + 1);
    cells.forEach((cell, number) => {
      const colour = field().palette[shadeOf(number) - 1];
      if (!colour) return;
      pen.fillStyle = colour;
      pen.fill(cell);
      stroke(cell, colour, 0.8); // or seams show between the cells
    });
    stroke(path(view.walls, 4), INK, 1.3);
    stroke(path(view.barricade), "#e6007e", 4);
    drawAxes();
    part("label").textContent = data.frames[step.valueAsNumber];
    step.setAttribute("aria-valuetext", data.frames[step.valueAsNumber]);
    read();
  }

  function read() {
    const at = pointer && pointer.map((pixels) => pixels * devicePixelRatio);
    const cell = at ? cells.findIndex((outline) => pen.isPointInPath(outline, ...at)) : -1;
    let text = "";
    if (cell >= 0 && shadeOf(cell)) {
      const { title, unit, low, high } = field(), fineness = (high - low) / SHADES;
      const value = (low + (shadeOf(cell) - 1) * fineness).toFixed(Math.max(0, -Math.round(Math.log10(fineness))));
      text = `${title}: ${Number(value)}${unit.includes(" ") ? "" : ` ${unit}`}`;
    }
    part("reading").textContent = text;
  }

  function stop() {
    clearInterval(play.timer);
    [play.timer, play.textContent] = [null, "Play"];
  }

  play.onclick = () => {
    if (play.timer) return stop();
    if (step.valueAsNumber >= data.start) step.value = 0;
    play.textContent = "Pause";
    play.timer = setInterval(() => {
      step.stepUp();
      draw();
      if (step.value === step.max) stop();
    }, Math.min(400, 6000 / data.frames.length));
    draw();
  };
  step.oninput = () => (stop(), draw());
  part("field").onchange = draw;
  part("view").onchange = window.onresize = arrange;
  canvas.onpointermove = canvas.onpointerdown = (event) => ((pointer = [event.offsetX, event.offsetY]), read());
  canvas.onmouseleave = () => ((pointer = null), read());
  offer(part("field"), data.fields);
  offer(part("view"), data.views);
  step.max = data.frames.length - 1;
  step.value = data.start;
  figure.hidden = false;
  stop();
  arrange();
}

// A report holds its own.
if (document.getElementById("slider-data")) {
  const data = JSON.parse(document.getElementById("slider-data").textContent);
  unpackFields(data).then(() => showFields(data));
}
