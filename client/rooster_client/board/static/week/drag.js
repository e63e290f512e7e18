// Dragging with a mouse or pen. A finger scrolls the page instead, and moves a lesson with two taps.

const THRESHOLD_PIXELS = 6;

const cellAt = ({ clientX, clientY }) => document.elementFromPoint(clientX, clientY)?.closest("td[data-day]");

/** Call on pointerdown. `lift()` runs when it proves to be a drag, and `drop(day, period)` over a cell. */
export function drag(down, text, lift, drop) {
  if (down.pointerType === "touch" || down.button !== 0) return;
  const listening = new AbortController();
  const on = (name, listener) => addEventListener(name, listener, { signal: listening.signal });
  const origin = cellAt(down);
  let ghost = null;

  function end() {
    listening.abort();
    ghost?.remove();
  }

  on("pointermove", (event) => {
    if (!ghost) {
      if (Math.hypot(event.clientX - down.clientX, event.clientY - down.clientY) < THRESHOLD_PIXELS) return;
      ghost = Object.assign(document.createElement("div"), { className: "ghost", textContent: text });
      document.body.append(ghost);
      lift();
    }
    ghost.style.translate = `${event.clientX + 10}px ${event.clientY + 10}px`;
  });
  on("pointerup", (event) => {
    const cell = ghost && cellAt(event);
    end();
    if (cell && cell !== origin) drop(Number(cell.dataset.day), Number(cell.dataset.period));
  });
  on("pointercancel", end);
  on("keydown", (event) => event.key === "Escape" && end());
}
