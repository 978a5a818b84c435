// Drawing on a canvas. Points are [x, y] in CSS pixels.

import { FONT, MUTED } from "../shared/palette.js";

/** The context of `canvas`, blank and as sharp as the screen. */
export function blank(canvas) {
  const [width, height] = [canvas.clientWidth, canvas.clientHeight].map((side) =>
    Math.round(side * devicePixelRatio),
  );
  if (canvas.width !== width || canvas.height !== height) Object.assign(canvas, { width, height });
  const pen = canvas.getContext("2d");
  pen.reset();
  pen.scale(devicePixelRatio, devicePixelRatio);
  return pen;
}

export function line(pen, points, color, width = 1) {
  Object.assign(pen, { strokeStyle: color, lineWidth: width });
  trace(pen, points);
}

/** A line in the pen's colour and width. */
export function trace(pen, points) {
  pen.beginPath();
  for (const [x, y] of points) pen.lineTo(x, y);
  pen.stroke();
}

/** Text with a white edge, so that it can be read over the data. `room` is the most width that it may take. */
export function label(
  pen,
  text,
  [x, y],
  { align = "center", color = MUTED, bold = false, angle = 0, room } = {},
) {
  pen.save();
  pen.translate(x, y);
  pen.rotate(angle);
  pen.font = `${bold ? 600 : 400} 12px ${FONT}`;
  Object.assign(pen, { textAlign: align, textBaseline: "middle", lineJoin: "round", lineWidth: 3 });
  Object.assign(pen, { strokeStyle: "#fff", fillStyle: color });
  while (text.length > 2 && pen.measureText(text).width > room) text = `${text.slice(0, -2)}…`;
  pen.strokeText(text, 0, 0);
  pen.fillText(text, 0, 0);
  pen.restore();
}

/** One point, in the pen's colour. `shape` is "dot", "square", "diamond", "ring" or "cross". */
export function point(pen, [x, y], { shape, radius }) {
  // At this size a square looks the same as a dot, and is several times faster.
  if (shape === "square" || radius < 2) return pen.fillRect(x - radius, y - radius, 2 * radius, 2 * radius);
  if (shape === "cross") {
    pen.fillRect(x - radius, y - 1.5, 2 * radius, 3);
    return pen.fillRect(x - 1.5, y - radius, 3, 2 * radius);
  }
  pen.beginPath();
  if (shape === "diamond") {
    for (const [across, down] of [
      [0, -1],
      [1, 0],
      [0, 1],
      [-1, 0],
    ])
      pen.lineTo(x + across * radius, y + down * radius);
  } else {
    pen.arc(x, y, radius, 0, 2 * Math.PI);
  }
  pen.lineWidth = 2.5;
  if (shape === "ring") pen.stroke();
  else pen.fill();
}
