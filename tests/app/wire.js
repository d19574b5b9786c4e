// Lets a test hold back or delay the messages of the page's socket. They keep their order.
(() => {
  const lane = () => ({
    waiting: [],
    heldFrom: null, // A message that holds this text waits, with all that follow it.
    get isHolding() { return this.heldFrom !== null && Boolean(this.waiting[0]?.text.includes(this.heldFrom)); },
    add(text, deliver) {
      const delay = Math.random() * (window.wireDelay ?? 0);
      this.waiting.push({ text: String(text), deliver, due: performance.now() + delay });
      this.flush();
    },
    flush() {
      clearTimeout(this.timer);
      while (this.waiting.length && !this.isHolding) {
        const left = this.waiting[0].due - performance.now();
        if (left > 0) return void (this.timer = setTimeout(() => this.flush(), left));
        this.waiting.shift().deliver();
      }
    },
    release() {
      this.heldFrom = null;
      this.flush();
    },
  });
  const wire = (window.wire = { down: lane(), up: lane() });
  window.WebSocket = class extends WebSocket {
    send(data) { wire.up.add(data, () => this.readyState === this.OPEN && super.send(data)); }
    set onmessage(hear) { super.onmessage = (event) => wire.down.add(event.data, () => hear(event)); }
  };
})();
