// The week by day and craft, with the stops above.
import { Tags } from "./controls.js";

const MOST_JOBS = 5, MOST_STOPS = 3;

export default {
  components: { Tags },
  props: { shown: Object, selected: String, carried: String, target: Number, details: Object, showAll: Boolean },
  data: () => ({ unfolded: new Set() }),
  computed: {
    // One card is in the tab order. The arrow keys reach the rest.
    entry() {
      const keys = this.shown.rows.flatMap((row) => row.cells.flatMap((cell) => this.cardsOf(row, cell).map((card) => card.key)));
      return keys.includes(this.selected) ? this.selected : keys[0];
    },
    members() { return new Set(this.details?.members?.map((job) => job.key)); },
  },
  methods: {
    id: (row) => `${!!row.stops}${row.name}`,
    most: (row) => (row.stops ? MOST_STOPS : MOST_JOBS),
    isLong(row) { return !this.showAll && row.cells.some((cell) => cell.cards.length > this.most(row) + 1); },
    cardsOf(row, { cards }) {
      if (this.showAll || this.unfolded.has(this.id(row)) || cards.length <= this.most(row) + 1) return cards;
      return cards.filter((card, at) => at < this.most(row) || card.key === this.selected || card.tags.includes("moved"));
    },
    toggle(row) { this.unfolded.delete(this.id(row)) || this.unfolded.add(this.id(row)); },
    look({ day, open }) {
      const isInWindow = this.carried && this.details && this.details.first <= day && day <= this.details.last;
      return { closed: !open, target: day === this.target, window: open && isInWindow };
    },
    about: (card) => [card.name, card.about, card.time, card.where, ...card.tags, card.tick, card.broken && "breaks a rule"].filter(Boolean).join(", "),
  },
  template: `
    <div class="week-view" :style="{ '--days': shown.days.length, '--rows': shown.rows.length + 1 }" data-view="week" :data-week="shown.index">
      <div class="corner"></div>
      <div v-for="day in shown.days" class="head" :class="look(day)" :data-day="day.day">
        <b>{{ day.label }}</b><small :title="day.note">{{ day.note }}</small>
      </div>
      <template v-for="row in shown.rows" :key="id(row)">
        <div class="side" :class="{ stops: row.stops }">
          <b>{{ row.name }}</b><small>{{ row.crew }}</small><small>{{ row.load }}</small>
          <button v-if="isLong(row)" class="link" @click="toggle(row)">{{ unfolded.has(id(row)) ? "Show fewer" : "Show all" }}</button>
        </div>
        <div v-for="(cell, column) in row.cells" class="slot" :class="[look(shown.days[column]), { stops: row.stops }]"
             :data-day="shown.days[column].day">
          <div v-if="cell.load" class="meter" :class="{ over: cell.share > 1.000001, bare: cell.share === null }"
               :style="{ '--share': Math.min(1, cell.share) }"><i></i><small>{{ cell.load }}</small></div>
          <button v-for="card in cardsOf(row, cell)" :key="card.key" class="job" data-nav :data-item="card.key" .item="card"
                  :tabindex="card.key === entry ? 0 : -1" :title="about(card)" :aria-label="(row.stops ? 'Stop: ' : '') + about(card)"
                  :class="[card.tick, { stop: row.stops, running: card.running, broken: card.broken, member: members.has(card.key),
                                        selected: card.key === selected, carried: card.key === carried }]">
            <span class="what">
              <span><b>{{ card.name }}</b>{{ row.stops ? " ·" : "" }} {{ card.about }}</span>
              <span v-if="card.tick" class="tag" :class="card.tick">{{ card.tick === "missed" ? "not done" : card.tick }}</span><tags :tags="card.tags.slice(0, 1)" />
            </span>
            <small>{{ card.time }}{{ card.where && " · " + card.where }}</small>
            <span v-if="card.tags.length > 1"><tags :tags="card.tags.slice(1)" /></span>
          </button>
          <button v-if="cardsOf(row, cell).length < cell.cards.length" class="link" data-nav tabindex="-1" @click="toggle(row)">
            {{ cell.cards.length - cardsOf(row, cell).length }} more
          </button>
        </div>
      </template>
      <div class="side filler"></div>
      <div v-for="day in shown.days" class="slot filler" :class="look(day)" :data-day="day.day"></div>
    </div>`,
};
