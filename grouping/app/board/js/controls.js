// The small controls that both steps use.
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

// A day counted from the start: as a date, or by its number where the plan has no dates.
export const DayField = {
  props: { modelValue: Number, calendar: Object },
  emits: ["update:modelValue"],
  computed: {
    origin() { return Date.parse(this.calendar.start); },
    shown() {
      if (this.modelValue === null) return "";
      if (!this.calendar.start) return this.modelValue + 1;
      return new Date(this.origin + this.modelValue * DAY_MILLISECONDS).toISOString().slice(0, 10);
    },
  },
  methods: {
    read({ target }) {
      const day = this.calendar.start ? (target.valueAsNumber - this.origin) / DAY_MILLISECONDS : target.valueAsNumber - 1;
      // A year that is still being typed lies before the start.
      if (Number.isInteger(day) && target.validity.valid) this.$emit("update:modelValue", day);
    },
  },
  template: `
    <input :type="calendar.start ? 'date' : 'number'" :min="calendar.start ?? 1" :max="calendar.start ? '2999-12-31' : 99999"
           :value="shown" @change="read" @blur="$event.target.value = shown">`,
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

export const Failure = {
  props: { failure: Object },
  template: `
    <div class="notice bad" role="alert">
      <div><b>Nothing was changed.</b> {{ failure.cause }}</div>
      <ul v-if="failure.notes.length"><li v-for="note in failure.notes">{{ note }}</li></ul>
    </div>`,
};
