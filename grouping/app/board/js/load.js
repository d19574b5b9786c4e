// Each craft's weekly load against its capacity.
import { WeekHeads } from "./controls.js";

const rounded = (value) => (+value.toFixed(value < 10 ? 1 : 0)).toLocaleString("en");

export default {
  components: { WeekHeads },
  props: { shown: Object, calendar: Object },
  emits: ["open"],
  computed: {
    rows() {
      return this.shown.rows.map((row) => {
        const top = Math.max(...row.whole, ...row.capacity) || 1;
        const shares = row.whole.map((value, week) => (row.capacity[week] ? value / row.capacity[week] : 0));
        const isLimited = row.capacity.every((hours) => hours !== null);
        const ranks = isLimited ? shares : row.whole;
        const busiest = ranks.indexOf(Math.max(...ranks));
        const peak = isLimited ? `${Math.round(100 * shares[busiest])}%` : `${rounded(row.whole[busiest])} h`;
        return { ...row, top, shares, peak: `${peak} in week ${this.calendar.weeks[busiest].number}` };
      });
    },
    hasParts() { return this.shown.rows.some((row) => row.part.some((value, week) => value !== row.whole[week])); },
  },
  methods: {
    rounded,
    height(row, value) { return `${(100 * value) / row.top}%`; },
    about(row, week) {
      const limit = row.capacity[week] === null ? "" : ` of ${rounded(row.capacity[week])}`;
      const part = this.hasParts ? `, ${rounded(row.part[week])} for the chosen tasks` : "";
      return `${row.name}, ${this.calendar.weeks[week].title}: ${rounded(row.whole[week])}${limit} ${row.unit}${part}`;
    },
  },
  template: `
    <div class="load-view chart" :style="{ '--weeks': calendar.planned }" data-view="load">
      <week-heads :calendar="calendar" corner="Week" @open="$emit('open', $event)" />
      <div v-for="row in rows" :key="row.craft" class="strip craft">
        <div class="name">
          <b>{{ row.name }}</b><span>{{ row.crew || "No crew limit" }}</span><span>Busiest: {{ row.peak }}</span>
          <span v-if="row.unit !== 'person-hours'">Bars: most people at once</span>
        </div>
        <button v-for="(value, week) in row.whole" class="bar" data-nav :tabindex="week ? -1 : 0" :title="about(row, week)"
                :class="{ over: value > (row.allowed[week] ?? row.capacity[week] ?? Infinity) + 0.0001 }"
                @click="$emit('open', calendar.crafts.length > 1 ? { week, craft: row.craft } : { week })">
          <i v-if="row.capacity[week] !== null" class="capacity" :style="{ height: height(row, row.capacity[week]) }"></i>
          <i v-if="row.allowed[week]" class="limit" :style="{ height: height(row, row.allowed[week]) }"></i>
          <i class="whole" :style="{ height: height(row, value) }"></i>
          <i class="part" :style="{ height: height(row, row.part[week]) }"></i>
        </button>
        <div class="total axis"><span>{{ rounded(row.top) }}<br>{{ row.unit === "person-hours" ? "hours" : "people" }}</span><span>0</span></div>
      </div>
      <div class="legend">
        <span><i class="part"></i>{{ hasParts ? "The chosen tasks" : "Work planned" }}</span>
        <span v-if="hasParts"><i class="whole"></i>Other work</span>
        <span><i class="capacity"></i>Capacity of the crew</span>
        <span v-if="shown.limit"><i class="limit"></i>Most that may be planned: {{ rounded(100 * shown.limit) }}%</span>
      </div>
    </div>`,
};
