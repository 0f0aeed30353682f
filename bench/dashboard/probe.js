// Runs in the page before its own scripts, so that times are taken by the browser and not across a socket.
const frame = () => new Promise(requestAnimationFrame);

globalThis.probe = {
  /** The page's clock once `count` such elements are there and painted. A third frame starts only when the first is. */
  async painted(selector, count = 1) {
    const deadline = performance.now() + 60_000;
    while (document.querySelectorAll(selector).length < count) {
      if (performance.now() > deadline) throw new Error(`The page never showed ${count} of ${selector}.`);
      await frame();
    }
    for (let i = 0; i < 3; i++) await frame();
    return performance.now();
  },

  async paintedAt(selector) {
    await this.painted(selector);
    return Date.now();
  },

  async afterClick(target, selector) {
    const start = performance.now();
    document.querySelector(target).click();
    return (await this.painted(selector)) - start;
  },

  /** The times between frames while a box scrolls 40 pixels a frame, turning at its ends. */
  async scroll(selector, frames) {
    const box = document.querySelector(selector);
    if (box.scrollHeight < 2 * box.clientHeight) throw new Error(`${selector} has too little to scroll.`);
    const gaps = [];
    for (let by = 40, last = await frame(); gaps.length < frames; ) {
      const before = box.scrollTop;
      box.scrollTop += by;
      if (box.scrollTop === before) by = -by;
      const now = await frame();
      gaps.push(now - last);
      last = now;
    }
    return gaps;
  },
};
