// The step in which a plan is issued, and what became of its jobs is ticked off.
import { markRaw } from "vue";
import { DayField, Failure, Filters, Tags, WeekPicker } from "pmgroup-board/controls.js";
import link, { count, refer } from "pmgroup-board/link.js";

const FILES = [
  { extension: "xlsx", title: "Workbook", about: "The work list and every stop, for Excel" },
  { extension: "ics", title: "Calendar", about: "An event for each job, as .ics" },
  { extension: "html", title: "Report", about: "One page with charts, to send or to print" },
];
const FREEZES = { 0: "Nothing", 7: "Its first week", 14: "Its first 2 weeks", 28: "Its first 4 weeks" };

export default {
  mixins: [link],
  components: { DayField, Failure, Filters, Tags, WeekPicker },
  data() {
    const { progress, screen } = this.first;
    return {
      ...{ files: FILES, freezes: FREEZES, fixedKind: "week", progress, making: new Set(), page: null, failure: null },
      ...{ chosenDay: null, restIsDone: true, frozenDays: 7, lastDay: screen.calendar.horizon - 1 },
    };
  },
  computed: {
    days() {
      const crafts = this.screen.shown.rows.filter((row) => !row.stops);
      return this.screen.shown.days.map((day, column) => {
        const jobs = crafts.flatMap((row) => row.cells[column].cards.map((card) => ({ ...card, craft: row.name })));
        return markRaw({ ...day, jobs: jobs.filter((job) => job.part === 0) });
      }).filter((day) => day.jobs.length);
    },
    // Until the planner chooses one: the day after the last tick, or else the week shown.
    firstDay() {
      const { done, missed, day } = this.progress;
      return this.chosenDay ?? (done + missed ? day : this.screen.shown.days[0]?.day ?? 0);
    },
  },
  methods: {
    count,
    async during(name, request) {
      this.making.add(name);
      await request;
      this.making.delete(name);
    },
    download(extension) { this.during(extension, this.ask("download", { extension })); },
    showPage() {
      this.during("page", this.ask("print_week", {}, ({ page }) => {
        this.page = page;
        this.$refs.dialog.showModal();
      }));
    },
    print() { this.$refs.paper.contentWindow.print(); },
    tick(jobs, tick, day = null) {
      this.change("tick", { items: jobs.map(refer), tick, kind: "week", day }, ({ progress }) => (this.progress = progress));
    },
    unticked: (day) => day.jobs.filter((job) => !job.tick),
    replan() {
      this.failure = null;
      const args = { day: this.firstDay, rest_is_done: this.restIsDone, frozen_days: this.frozenDays, last_day: this.lastDay };
      this.during("replan", this.ask("replan", args, ({ failure }) => (this.failure = failure)));
    },
  },
  template: `
    <div class="board issue" :data-busy="waiting > 0">
      <div class="column">
        <section class="card" aria-label="Issue the plan">
          <h2>Issue the plan</h2>
          <div v-if="state.brokenCount" class="notice bad">
            <div><b>This is a draft.</b> It breaks {{ count(state.brokenCount, "rule") }}, so it cannot be downloaded or printed.</div>
            <button class="plain" @click="$emit('go', 'schedule')">Mend it under Schedule</button>
          </div>
          <div v-else-if="progress.overruled.length" class="notice warn">
            Pinned outside the window: {{ progress.overruled.slice(0, 3).join("; ") }}{{
              progress.overruled.length > 3 ? "; and " + (progress.overruled.length - 3) + " more" : "" }}.
          </div>
          <div v-if="state.late && !state.brokenCount" class="notice warn">This plan has {{ state.late }}, which the rules allow.</div>
          <div v-for="file in files" class="file">
            <div class="grow">
              <b>{{ file.title }}</b>
              <small>{{ file.extension === "ics" && !calendar.start ? "Needs a start date: give one under Rules" : file.about }}</small>
            </div>
            <button class="plain" :class="{ primary: file.extension === 'xlsx' }" :aria-label="'Download the ' + file.title.toLowerCase()"
                    :disabled="state.brokenCount > 0 || making.has(file.extension) || file.extension === 'ics' && !calendar.start"
                    @click="download(file.extension)">{{ making.has(file.extension) ? "Preparing…" : "Download" }}</button>
          </div>
        </section>
        <section class="card" aria-label="Replan">
          <div>
            <h2>Replan from what was done</h2>
            <div class="muted" data-ticks>
              {{ progress.done + progress.missed ? "Ticked: " + progress.done + " done, " + progress.missed + " missed." : "First tick the jobs that were missed." }}
            </div>
          </div>
          <div class="fields">
            <label for="first-day">New plan starts{{ calendar.start ? "" : " on day" }}</label>
            <day-field id="first-day" :model-value="firstDay" @update:model-value="chosenDay = $event" :calendar="calendar" />
            <label for="last-day">and ends{{ calendar.start ? "" : " on day" }}</label>
            <day-field id="last-day" v-model="lastDay" :calendar="calendar" />
            <label for="unticked">Earlier jobs with no tick</label>
            <select id="unticked" v-model="restIsDone"><option :value="true">Were done</option><option :value="false">Were missed</option></select>
            <label for="frozen">Keep as issued</label>
            <select id="frozen" v-model="frozenDays"><option v-for="(title, days) in freezes" :value="Number(days)">{{ title }}</option></select>
          </div>
          <failure v-if="failure" :failure="failure" />
          <div class="file">
            <small class="grow">Earlier days leave the plan. You then see what moved, and can undo.</small>
            <button class="plain" :class="{ primary: progress.done + progress.missed }" :disabled="making.has('replan')" @click="replan">Replan</button>
          </div>
        </section>
      </div>

      <section class="card sheet" aria-label="The week's jobs" :inert="making.has('replan')">
        <div class="toolbar">
          <week-picker :week="view.week" :calendar="calendar" @choose="look({ week: $event })" />
          <button class="plain" :disabled="state.brokenCount > 0 || !screen.shown.count || making.has('page')" @click="showPage">Print this week</button>
          <div class="grow"></div>
          <filters :view="view" :calendar="calendar" @filter="filter" />
        </div>
        <div class="canvas" :data-week="screen.shown.index">
          <div v-if="!days.length" class="nothing">
            {{ isFiltered ? "No job matches" : "No job starts" }} in this week.
            <button v-if="screen.shown.next !== null" class="link" @click="look({ week: screen.shown.next })">
              Go to week {{ calendar.weeks[screen.shown.next].number }}
            </button>
          </div>
          <div v-for="day in days" :key="day.day" role="group" :aria-label="day.label">
            <div class="day">
              <b>{{ day.label }}</b><span class="muted grow">{{ count(day.jobs.length, "job") }}{{ day.note && " · " + day.note }}</span>
              <button v-if="unticked(day).length" class="link" @click="tick(unticked(day), 'done')">
                Tick {{ unticked(day).length < day.jobs.length ? "the rest" : "all" }} as done
              </button>
            </div>
            <div v-for="job in day.jobs" :key="job.key" class="work" role="group" :aria-label="job.name">
              <span class="muted">{{ job.craft }}</span>
              <span>{{ job.time }}</span>
              <span :title="job.name + ' ' + job.about"><b>{{ job.name }}</b> <tags :tags="job.tags" /> {{ job.about }}</span>
              <day-field v-if="job.tick === 'done'" :model-value="job.doneOn ?? job.lastDay" :calendar="calendar" aria-label="Done on"
                         title="The day on which it was finished" @update:model-value="tick([job], 'done', $event === job.lastDay ? null : $event)" />
              <span v-else class="muted" :title="job.where">{{ job.where }}</span>
              <button v-for="(title, mark) in { done: 'Done', missed: 'Missed' }" class="plain" :class="mark" :aria-pressed="job.tick === mark"
                      @click="tick([job], job.tick === mark ? null : mark)">{{ title }}</button>
            </div>
          </div>
        </div>
      </section>

      <dialog ref="dialog" aria-label="The week as it prints" @close="page = null">
        <div class="toolbar">
          <h2 class="grow">The week as it prints</h2>
          <button class="plain" @click="$refs.dialog.close()">Close</button>
          <button class="plain primary" autofocus @click="print">Print</button>
        </div>
        <iframe v-if="page" ref="paper" title="The week" sandbox="allow-same-origin allow-modals" :srcdoc="page"></iframe>
      </dialog>
    </div>`,
};
