// Shows one version of a part of the page, and changes to the next only when the planner has let go.
const TOUCHES = ["pointerdown", "pointerup", "click", "keydown", "input", "change", "cancel", "focusout"];
// A press, a drag, an open list, a cell's editor or an upload. Each would end with its element.
const IN_USE = [":active", ".dragging", "[role=combobox][aria-expanded=true]", "select:open", ".ag-cell-inline-editing", ".q-uploader__file", "dialog[open]"]
  .filter((selector) => CSS.supports(`selector(${selector})`)).join();
const ASKING = ".q-dialog__inner:not([class*=leave-active])";
// A search or a grid tells of a change a moment later, and a double click needs its second half.
const PAUSE_MILLISECONDS = 250;
const POLL_MILLISECONDS = 20;

function nameOf(field) {
  const names = [field.type];
  for (let at = field; at; at = at.parentElement) names.push(at.ariaLabel);
  return names.filter(Boolean).join("\n");
}

const namesakes = (root, name) => [...root.querySelectorAll("input, select")].filter((field) => nameOf(field) === name);

// Returns what puts the planner at the same place in another version.
function placeIn(old) {
  const field = document.activeElement, name = nameOf(field), before = namesakes(old, name);
  const { scrollTop } = old, { selectionStart, selectionEnd } = field;
  return (root) => {
    const after = namesakes(root, name), same = after.length === before.length && after[before.indexOf(field)];
    root.scrollTop = scrollTop;
    if (!same) return;
    same.focus({ preventScroll: true });
    if (selectionStart != null) same.setSelectionRange(selectionStart, selectionEnd);
  };
}

export default {
  inheritAttrs: false,
  data: () => ({ shown: null }),
  render() {
    const versions = this.$slots.default();
    return versions.find((version) => version?.key === this.shown) ?? versions[0];
  },
  mounted() { for (const type of TOUCHES) addEventListener(type, this.note, true); },
  unmounted() {
    for (const type of TOUCHES) removeEventListener(type, this.note, true);
    this.isGone = true;
  },
  methods: {
    note({ type, target, key }) {
      if (["pointerdown", "keydown", "change", "cancel"].includes(type)) this.isPickingFile = false;
      if (!(target instanceof Element && this.$el.contains(target))) return;
      this.isTouched = true;
      if (type === "click" && target.type === "file") this.isPickingFile = true;
      if (type === "input" || target.closest(".ag-root")) this.pauseEnds = performance.now() + PAUSE_MILLISECONDS;
      const isTyped = target.type === "date" && /^\d$/.test(key);
      if (isTyped || (type === "input" && target.matches("[data-on-leaving]"))) this.unfinished = target;
      if (type === "focusout" || key === "Enter") this.unfinished = null;
    },
    isHeld() {
      const isTyping = this.unfinished === document.activeElement || performance.now() < this.pauseEnds;
      const isAnswering = !this.isLeaving && this.$el.querySelector("[data-busy=true]");
      return isTyping || isAnswering || this.isPickingFile || this.$el.querySelector(IN_USE) || document.querySelector(ASKING);
    },
    // A board's requests may change what is to be drawn, but the planner may leave during a long one.
    async whenFree(isLeaving) {
      const turn = (this.turn = Symbol());
      [this.isLeaving, this.$el.ariaBusy] = [isLeaving, null];
      while (!this.isGone && this.isHeld()) {
        await new Promise((resolve) => setTimeout(resolve, POLL_MILLISECONDS));
        if (turn !== this.turn) return false;
      }
      [this.isTouched, this.$el.ariaBusy] = [false, "true"];
      return !this.isGone;
    },
    // The version was drawn without whatever the planner has done since `whenFree`.
    async show(id) {
      if (this.isTouched || this.isHeld()) return false;
      const restore = this.isLeaving ? null : placeIn(this.$el);
      this.shown = id;
      await this.$nextTick();
      restore?.(this.$el);
      return true;
    },
  },
};
