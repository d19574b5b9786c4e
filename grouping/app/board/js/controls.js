// The small controls that the steps share.
const DAY_MILLISECONDS = 86400000;

export const Filters = {
  props: { view: Object, calendar: Object },
  emits: ["filter"],
  methods: {
    choose(name, { target }) { this.$emit("filter", { [name]: target.value === "" ? null : Number(target.value) }); },
  },
  template: `
    <div class="filters">
      <input type="search" aria-label="Search tasks" placeholder="Search tasks" :value="view.search"
             @input="$emit('filter', { search: $event.target.value })">
      <select v-if="calendar.lines.length > 1" aria-label="Line" :value="view.line ?? ''"
              :class="{ set: view.line !== null }" @change="choose('line', $event)">
        <option value="">All lines</option>
        <option v-for="(name, place) in calendar.lines" :value="place">{{ name }}</option>
      </select>
      <select v-if="calendar.crafts.length > 1" aria-label="Craft" :value="view.craft ?? ''"
              :class="{ set: view.craft !== null }" @change="choose('craft', $event)">
        <option value="">All crafts</option>
        <option v-for="(name, place) in calendar.crafts" :value="place">{{ name }}</option>
      </select>
    </div>`,
};

export const WeekPicker = {
  props: { week: Number, calendar: Object },
  emits: ["choose"],
  template: `
    <div class="week-picker">
      <button class="plain" aria-label="The week before" data-turn="-1" :disabled="week === 0"
              @click="$emit('choose', week - 1)">‹</button>
      <select aria-label="Week" :value="week" @change="$emit('choose', Number($event.target.value))">
        <option v-for="(own, index) in calendar.weeks" :value="index">{{ own.title }}</option>
      </select>
      <button class="plain" aria-label="The week after" data-turn="1" :disabled="week >= calendar.weeks.length - 1"
              @click="$emit('choose', week + 1)">›</button>
    </div>`,
};

// A day counted from the start, as a date. Each typed figure makes another date, so only the last is told.
export const DayField = {
  props: { modelValue: Number, calendar: Object },
  emits: ["update:modelValue"],
  data: () => ({ isTyping: false, typed: null }),
  computed: {
    origin() { return Date.parse(this.calendar.start); },
    shown() { return new Date(this.origin + this.modelValue * DAY_MILLISECONDS).toISOString().slice(0, 10); },
  },
  watch: { shown() { if (!this.isTyping) this.$el.value = this.shown; } },
  mounted() { this.$el.value = this.shown; },
  methods: {
    tell() {
      const day = (this.$el.valueAsNumber - this.origin) / DAY_MILLISECONDS;
      const isSound = Number.isInteger(day) && this.$el.validity.valid;
      if (isSound && day !== this.modelValue && day !== this.typed) this.$emit("update:modelValue", (this.typed = day));
      if (!isSound || day > this.calendar.today) [this.$el.value, this.typed] = [this.shown, null];
      this.isTyping = false;
    },
    onKey({ key }) {
      if (key === "Enter") this.tell();
      else this.isTyping = true;
    },
  },
  template: `<input type="date" min="1990-01-01" max="2999-12-31" @keydown="onKey" @pointerdown="isTyping = false" @change="isTyping || tell()" @blur="tell">`,
};

export const Tags = {
  props: { tags: Array },
  template: `<span v-for="tag in tags" class="tag" :class="{ off: /late|early|overdue/.test(tag) }">{{ tag }}</span>`,
};

// The months and week numbers over a chart that has a column for each week.
export const WeekHeads = {
  props: { calendar: Object, corner: String, end: String },
  emits: ["open"],
  computed: {
    weeks() { return this.calendar.weeks.slice(0, this.calendar.planned); },
    months() {
      const runs = [];
      for (const { month } of this.weeks) {
        if (runs.at(-1)?.month === month) runs.at(-1).span += 1;
        else runs.push({ month, span: 1 });
      }
      return runs;
    },
  },
  template: `
    <div class="heads">
      <div v-if="calendar.start" class="strip months">
        <div class="name"></div>
        <div v-for="({ month, span }, index) in months" :style="{ gridColumn: 'span ' + span }">
          {{ span < 2 ? "" : span > 3 && (index === 0 || month.startsWith("Jan")) ? month : month.slice(0, 3) }}
        </div>
      </div>
      <div class="strip numbers">
        <div class="name">{{ corner }}</div>
        <button v-for="(week, index) in weeks" tabindex="-1" :title="week.title" @click="$emit('open', { week: index })">{{ week.number }}</button>
        <div class="total">{{ end }}</div>
      </div>
    </div>`,
};

// A page to look at and print. Nothing in it can run.
export const Paper = {
  props: { page: String, title: String },
  emits: ["close"],
  mounted() { this.$el.showModal(); },
  template: `
    <dialog :aria-label="title" @close="$emit('close')" @keydown.stop>
      <div class="toolbar">
        <h2 class="grow">{{ title }}</h2>
        <button class="plain" @click="$el.close()">Close</button>
        <button class="plain primary" autofocus @click="$refs.paper.contentWindow.print()">Print</button>
      </div>
      <iframe ref="paper" :title="title" sandbox="allow-same-origin allow-modals" :srcdoc="page"></iframe>
    </dialog>`,
};

export const Failure = {
  props: { failure: Object },
  template: `
    <div class="notice bad" role="alert">
      <div><b>Nothing was changed.</b> {{ failure.cause }}</div>
      <ul v-if="failure.notes.length"><li v-for="note in failure.notes">{{ note }}</li></ul>
    </div>`,
};
