// One moment of one cell: its DNA above, and below it the timing curve as far as it has been traced.

const NEW_DNA = "#e07000";
const FORK = "#2b8fd0";
const GLOW = 0.045; // How long an event glows, as a share of the film.

// The minute at which each of `count` even places across the view is copied.
function timesAcross(cell, [low, high], count) {
  const times = new Float64Array(count);
  for (let n = 0, k = 0; n < count; n++) {
    const x = low + ((high - low) * n) / (count - 1);
    while (k < cell.x.length - 2 && cell.x[k + 1] < x) k++;
    const along = Math.min(Math.max((x - cell.x[k]) / (cell.x[k + 1] - cell.x[k] || 1), 0), 1);
    times[n] = cell.t[k] + along * (cell.t[k + 1] - cell.t[k]);
  }
  return times;
}

// Where the timing curve crosses this minute, as [kb, direction], and the share of the DNA that lies below it.
function census(cell, now) {
  const forks = [];
  let copied = 0;
  for (let k = 0; k < cell.x.length - 1; k++) {
    const [left, right, width] = [cell.t[k] <= now, cell.t[k + 1] <= now, cell.x[k + 1] - cell.x[k]];
    const along = left === right ? 1 : (now - cell.t[k]) / (cell.t[k + 1] - cell.t[k]);
    if (left !== right) forks.push([cell.x[k] + along * width, left ? 1 : -1]);
    copied += width * (left ? along : right ? 1 - along : 0);
  }
  return { forks, copied: copied / (cell.x.at(-1) - cell.x[0]) };
}

function blurred(values, reach) {
  const sums = new Float64Array(values.length + 1);
  values.forEach((value, n) => (sums[n + 1] = sums[n] + value));
  return values.map((_, n) => {
    const [from, to] = [Math.max(n - reach, 0), Math.min(n + reach + 1, values.length)];
    return (sums[to] - sums[from]) / (to - from);
  });
}

// How far the two copies have parted, from 0 to 1. It grows with the DNA's age, so that bubbles merge without a jump.
function parting(times, now, settling, reach) {
  const sharp = times.map((time) => Math.sqrt(1 - (1 - Math.min(Math.max((now - time) / settling, 0), 1)) ** 2));
  const round = blurred(blurred(sharp, reach), reach);
  return sharp.map((value, n) => Math.min(value, round[n]));
}

function roundTicks(low, high, most) {
  const power = 10 ** Math.floor(Math.log10((high - low) / most));
  const step = power * [1, 2, 5, 10].find((multiple) => (high - low) / (multiple * power) <= most);
  const first = Math.ceil(low / step - 1e-9);
  return Array.from({ length: Math.floor(high / step + 1e-9) - first + 1 }, (_, n) => (first + n) * step);
}

class Scene {
  constructor(pen, width, height, film, cell, looks) {
    const unit = Math.max(1, Math.min(width / 900, height / 380)); // Everything grows on a projector.
    const [left, right] = [50 * unit, width - 18 * unit];
    const [top, bottom] = [0.52 * height, height - 34 * unit];
    const [low, high] = film.view;
    Object.assign(this, { pen, width, height, film, cell, looks, unit, left, right, top, bottom });
    this.middle = (top + 38 * unit) / 2;
    this.across = (x) => left + ((right - left) * (x - low)) / (high - low);
    this.up = (t) => bottom - ((bottom - top) * t) / film.duration;
    this.times = timesAcross(cell, film.view, Math.max(2, Math.round((right - left) / unit)));
    this.pixel = (n) => left + ((right - left) * n) / (this.times.length - 1);
  }

  draw(now) {
    const { pen, left, right } = this;
    const { forks, copied } = census(this.cell, now);
    pen.clearRect(0, 0, this.width, this.height);
    pen.lineJoin = pen.lineCap = "round";
    this.axes();
    pen.save();
    pen.beginPath();
    pen.rect(left - 1, 0, right - left + 2, this.bottom + 5 * this.unit);
    pen.clip();
    this.slowZones();
    this.diagram(now);
    this.molecule(now);
    this.forks(forks, now);
    this.events(now);
    pen.restore();
    return this.heading(now, copied, forks.length);
  }

  text(words, x, y, size, colour, align = "left", weight = 400) {
    const font = `${weight} ${size * this.unit}px ${this.looks.font}`;
    Object.assign(this.pen, { font, fillStyle: colour, textAlign: align, textBaseline: "middle", globalAlpha: 1 });
    this.pen.fillText(words, x, y);
    return this.pen.measureText(words).width;
  }

  stroke(colour, width, alpha, trace) {
    Object.assign(this.pen, { strokeStyle: colour, lineWidth: width * this.unit, globalAlpha: alpha });
    this.pen.beginPath();
    trace(this.pen);
    this.pen.stroke();
  }

  fill(colour, alpha, trace) {
    Object.assign(this.pen, { fillStyle: colour, globalAlpha: alpha });
    this.pen.beginPath();
    trace(this.pen);
    this.pen.fill();
  }

  // A line through the sampled places, broken wherever `height` gives NaN.
  along(colour, width, alpha, height) {
    this.stroke(colour, width, alpha, (pen) => {
      for (let n = 0, joined = false; n < this.times.length; n++) {
        const y = height(n);
        if (!Number.isNaN(y)) pen[joined ? "lineTo" : "moveTo"](this.pixel(n), y);
        joined = !Number.isNaN(y);
      }
    });
  }

  heading(now, copied, forks) {
    const { unit, looks } = this;
    const fired = this.cell.origins.filter(([, t]) => t <= now).length;
    const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;
    const share = `${Math.floor(100 * copied + 1e-6)}% copied`;
    const words = `${share} · ${counted(fired, "origin")} fired · ${counted(forks, "fork")}`;
    this.text(`${now.toFixed(1)} min`, this.left + 92 * unit, 15 * unit, 20, looks.ink, "right", 600);
    this.text(words, this.left + 108 * unit, 16 * unit, 13, looks.muted);
    // A narrow film has no room for the legend beside the counts at their longest, so it goes under them.
    const y = (this.width < 840 * unit ? 34 : 16) * unit;
    let x = this.right;
    for (const [name, colour] of [["▶ fork", FORK], ["▬ new strand", NEW_DNA], ["▬ old strand", looks.ink]]) {
      x -= this.text(name, x, y, 12, colour, "right") + 14 * unit;
    }
    return `${now.toFixed(1)} min · ${words}`;
  }

  axes() {
    const { pen, unit, left, right, top, bottom, looks } = this;
    const label = (value) => value.toLocaleString("en", { maximumFractionDigits: 3 });
    this.stroke(looks.muted, 1, 0.7, () => {
      pen.moveTo(left, top);
      pen.lineTo(left, bottom);
      pen.lineTo(right, bottom);
    });
    for (const x of roundTicks(...this.film.view, 10)) {
      this.text(label(x), this.across(x), bottom + 11 * unit, 10, looks.muted, "center");
    }
    for (const t of roundTicks(0, this.film.duration, 5)) {
      this.text(label(t), left - 6 * unit, this.up(t), 10, looks.muted, "right");
    }
    this.text("position (kb)", (left + right) / 2, bottom + 26 * unit, 11, looks.muted, "center");
    this.text("● origin fires    ○ forks meet", right, bottom + 26 * unit, 11, looks.muted, "right");
    pen.save();
    pen.translate(12 * unit, (top + bottom) / 2);
    pen.rotate(-Math.PI / 2);
    this.text("time (min)", 0, 0, 11, looks.muted, "center");
    pen.restore();
  }

  slowZones() {
    const top = 44 * this.unit;
    for (const [from, to, slowing] of this.film.slow) {
      const [left, right] = [from, to].map((x) => Math.round(this.across(x)));
      this.fill(FORK, 0.25 * slowing, (pen) => pen.rect(left, top, right - left, this.bottom - top));
    }
    const first = this.film.slow.find(([from]) => from >= this.film.view[0]);
    if (first) this.text("slow zone", this.across(first[0]) + 4 * this.unit, top + 9 * this.unit, 11, FORK);
  }

  diagram(now) {
    const { times, left, right, looks } = this;
    const level = this.up(now);
    this.fill(NEW_DNA, 0.2, (pen) => {
      pen.moveTo(left, level);
      times.forEach((time, n) => pen.lineTo(this.pixel(n), this.up(Math.min(time, now))));
      pen.lineTo(right, level);
    });
    this.stroke(looks.muted, 1, 0.6, (pen) => (pen.moveTo(left, level), pen.lineTo(right, level)));
    this.along(looks.ink, 1.8, 1, (n) => (times[n] <= now ? this.up(times[n]) : NaN));
  }

  molecule(now) {
    const { times, unit, middle, looks, film } = this;
    const [radius, widest] = [6 * unit, 0.55 * (this.top - middle)];
    const apart = parting(times, now, (0.05 * (film.view[1] - film.view[0])) / film.v, 4).map((p) => p * widest);
    const twist = (n) => radius * Math.sin(n / 4.6);
    const isNew = (n) => times[n] <= now && apart[n] > 0.5 * radius;
    this.fill(NEW_DNA, 0.09, (pen) => {
      apart.forEach((gap, n) => pen.lineTo(this.pixel(n), middle - gap));
      for (let n = apart.length - 1; n >= 0; n--) pen.lineTo(this.pixel(n), middle + apart[n]);
    });
    this.stroke(looks.muted, 1, 0.45, (pen) => {
      for (let n = 0; n < times.length; n += 3) {
        for (const centre of isNew(n) ? [middle - apart[n], middle + apart[n]] : apart[n] ? [] : [middle]) {
          pen.moveTo(this.pixel(n), centre - twist(n));
          pen.lineTo(this.pixel(n), centre + twist(n));
        }
      }
    });
    for (const side of [-1, 1]) {
      this.along(NEW_DNA, 2.2, 1, (n) => (isNew(n) ? middle + side * (apart[n] - twist(n)) : NaN));
      this.along(looks.ink, 2, 0.9, (n) => middle + side * (apart[n] + twist(n)));
    }
  }

  forks(forks, now) {
    const size = (forks.length > 40 ? 5 : 10) * this.unit;
    for (const [kb, way] of forks) {
      const x = this.across(kb);
      this.stroke(FORK, 1, 0.3, (pen) => (pen.moveTo(x, this.middle), pen.lineTo(x, this.up(now))));
      this.fill(FORK, 1, (pen) => pen.arc(x, this.up(now), 2.5 * this.unit, 0, 7));
      this.fill(FORK, 0.95, (pen) => {
        pen.moveTo(x + way * size, this.middle);
        pen.lineTo(x - 0.4 * way * size, this.middle - size);
        pen.lineTo(x - 0.4 * way * size, this.middle + size);
      });
    }
  }

  events(now) {
    const { unit, looks, cell } = this;
    for (const [points, colour, inside] of [[cell.origins, NEW_DNA, looks.ink], [cell.termini, FORK, looks.paper]]) {
      for (const [kb, t] of points) {
        if (t > now) continue;
        const [x, age] = [this.across(kb), (now - t) / (GLOW * cell.end)];
        const dot = (pen) => pen.arc(x, this.up(t), 4 * unit, 0, 7);
        this.fill(inside, 1, dot);
        this.stroke(looks.ink, 1.5, 1, dot);
        if (age < 1) this.stroke(colour, 3, 1 - age, (pen) => pen.arc(x, this.middle, (8 + 34 * age) * unit, 0, 7));
      }
    }
  }
}
