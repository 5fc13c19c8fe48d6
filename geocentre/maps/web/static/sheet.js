// One canvas that follows the map. A Leaflet layer for each of 50,000 rows would make it crawl.

const SHEET_MARGIN = 0.25;

/** Calls `paint(view)` whenever the map comes to rest. */
const Sheet = L.Layer.extend({
  initialize(paint, options) {
    this.paint = paint;
    L.setOptions(this, options);
  },

  onAdd(map) {
    // Beneath the overlay pane, so that the caller's own layers stay on top and clickable.
    const pane = map.getPane("geocentre") ?? map.createPane("geocentre");
    this.canvas = L.DomUtil.create("canvas", "gc-sheet leaflet-zoom-animated", pane);
    this.redraw();
  },

  onRemove() {
    this.canvas.remove();
  },

  getEvents() {
    return {
      moveend: this.redraw,
      zoom: () => this.stretch(this._map.getCenter(), this._map.getZoom()),
      zoomanim: (event) => this.stretch(event.center, event.zoom),
    };
  },

  /** Ask for a fresh painting; many requests in one frame get one. */
  redraw() {
    this.pending ??= requestAnimationFrame(() => this.redrawNow());
  },

  redrawNow() {
    cancelAnimationFrame(this.pending);
    this.pending = null;
    const map = this._map;
    if (!map) return;
    const margin = map.getSize().multiplyBy(SHEET_MARGIN).round();
    const size = map.getSize().add(margin).add(margin);
    const corner = map.containerPointToLayerPoint(margin.multiplyBy(-1)).round();
    const density = this.density ?? Math.min(window.devicePixelRatio || 1, 2);
    Object.assign(this.canvas, { width: size.x * density, height: size.y * density });
    Object.assign(this.canvas.style, { width: `${size.x}px`, height: `${size.y}px` });
    L.DomUtil.setTransform(this.canvas, corner, 1);

    const context = this.canvas.getContext("2d");
    context.scale(density, density);
    context.lineJoin = context.lineCap = "round";
    const scale = map.getZoomScale(map.getZoom(), 0);
    this.view = new View(context, corner.add(map.getPixelOrigin()), size, scale);
    this.paint(this.view);
  },

  /** Keep the last painting in register while a zoom is under way. */
  stretch(centre, zoom) {
    if (!this.view) return;
    const map = this._map;
    const growth = map.getZoomScale(zoom, 0) / this.view.scale;
    const origin = map
      .project(centre, zoom)
      .subtract(map.getSize().divideBy(2))
      .add(map.layerPointToContainerPoint([0, 0]));
    const corner = this.view.corner.multiplyBy(growth).subtract(origin);
    L.DomUtil.setTransform(this.canvas, corner, growth);
  },
});

/** Drawing on the sheet, in the map's pixels at zoom 0. */
class View {
  constructor(context, corner, size, scale) {
    Object.assign(this, { context, corner, scale });
    this.box = L.bounds(corner.divideBy(scale), corner.add(size).divideBy(scale));
  }

  x(x) {
    return x * this.scale - this.corner.x;
  }

  y(y) {
    return y * this.scale - this.corner.y;
  }

  /** Whether any of the box with these opposite corners is on the sheet. */
  shows(x0, y0, x1 = x0, y1 = y0) {
    const { min, max } = this.box;
    return (
      (x0 >= min.x || x1 >= min.x) &&
      (x0 <= max.x || x1 <= max.x) &&
      (y0 >= min.y || y1 >= min.y) &&
      (y0 <= max.y || y1 <= max.y)
    );
  }

  /** Fill and stroke the current path. */
  ink({ fill, stroke, width = 1, opacity = 1, fillOpacity = opacity }) {
    const { context } = this;
    if (fill) {
      context.globalAlpha = fillOpacity;
      context.fillStyle = fill;
      context.fill("evenodd");
    }
    if (stroke) {
      context.globalAlpha = opacity;
      context.strokeStyle = stroke;
      context.lineWidth = width;
      context.stroke();
    }
  }

  shape({ paths, box }, style) {
    if (!this.box.intersects(box)) return;
    this.context.beginPath();
    for (const xy of paths) {
      this.context.moveTo(this.x(xy[0]), this.y(xy[1]));
      for (let i = 2; i < xy.length; i += 2) this.context.lineTo(this.x(xy[i]), this.y(xy[i + 1]));
    }
    this.ink(style);
  }

  dot(x, y, radius, style) {
    if (!this.shows(x, y)) return;
    this.context.beginPath();
    this.context.arc(this.x(x), this.y(y), radius, 0, 2 * Math.PI);
    this.ink(style);
  }

  diamond(x, y, half, style) {
    if (!this.shows(x, y)) return;
    const { context } = this;
    const [across, down] = [this.x(x), this.y(y)];
    context.beginPath();
    context.moveTo(across - half, down);
    context.lineTo(across, down - half);
    context.lineTo(across + half, down);
    context.lineTo(across, down + half);
    context.closePath();
    this.ink(style);
  }

  /** Stroke each segment (four numbers of `xy`) in the style `styleOf` gives it, if any. */
  segments(xy, styleOf) {
    const batches = new Map();
    for (let i = 0; i < xy.length; i += 4) {
      const style = this.shows(xy[i], xy[i + 1], xy[i + 2], xy[i + 3]) && styleOf(i / 4);
      if (!style) continue;
      if (!batches.has(style)) batches.set(style, []);
      batches.get(style).push(i);
    }
    // Browsers stroke many short paths much faster than one long one.
    const atOnce = 200;
    for (const [style, starts] of batches) {
      for (let first = 0; first < starts.length; first += atOnce) {
        this.context.beginPath();
        for (const i of starts.slice(first, first + atOnce)) {
          this.context.moveTo(this.x(xy[i]), this.y(xy[i + 1]));
          this.context.lineTo(this.x(xy[i + 2]), this.y(xy[i + 3]));
        }
        this.ink(style);
      }
    }
  }
}

function encloses({ paths, box }, point) {
  if (!box.contains(point)) return false;
  let inside = false;
  for (const xy of paths) {
    for (let i = 2; i < xy.length; i += 2) {
      const [x0, y0, x1, y1] = [xy[i - 2], xy[i - 1], xy[i], xy[i + 1]];
      const spans = y0 > point.y !== y1 > point.y;
      if (spans && point.x < x0 + ((point.y - y0) / (y1 - y0)) * (x1 - x0)) inside = !inside;
    }
  }
  return inside;
}

function passesNear({ paths, box }, point, slack) {
  const near = L.bounds(point.subtract([slack, slack]), point.add([slack, slack]));
  if (!box.intersects(near)) return false;
  return paths.some((xy) => {
    for (let i = 2; i < xy.length; i += 2) {
      const ends = [L.point(xy[i - 2], xy[i - 1]), L.point(xy[i], xy[i + 1])];
      if (L.LineUtil.pointToSegmentDistance(point, ...ends) <= slack) return true;
    }
    return false;
  });
}
