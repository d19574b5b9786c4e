// What the steps share: the requests to the server, and the view that they look through.
import { markRaw } from "vue";

const TYPING_MILLISECONDS = 150;

export default {
  props: { first: Object },
  emits: ["ask", "go"],
  data() {
    const { kind = "year", week, search = "", line = null, craft = null, toggled = [] } = this.first.view;
    return {
      screen: markRaw(this.first.screen),
      view: { kind, week: Math.min(week, this.first.screen.calendar.weeks.length - 1), search, line, craft, toggled },
      waiting: 0,
    };
  },
  computed: {
    calendar() { return this.screen.calendar; },
    state() { return this.screen.state; },
    isFiltered() { return this.view.search !== "" || this.view.line !== null || this.view.craft !== null; },
  },
  created() {
    this.requests = new Map();
    this.asked = this.shownRequest = 0;
  },
  methods: {
    // `onNews` hears each reply. The promise is kept once the server is done, saving included.
    ask(request, args = {}, onNews = () => {}) {
      this.waiting += 1;
      return new Promise((resolve) => {
        this.requests.set(++this.asked, { onNews, resolve });
        this.$emit("ask", [this.asked, request, args]);
      });
    },
    hear(number, news) {
      const request = this.requests.get(number);
      if (news === null) {
        this.waiting -= 1;
        this.requests.delete(number);
        return request.resolve();
      }
      // Answers can overtake each other. A change is made in turn, so its screen is never stale.
      if (news.screen && (number > this.shownRequest || request.onNews.isChange)) {
        this.shownRequest = Math.max(number, this.shownRequest);
        this.screen = markRaw(news.screen);
      }
      request.onNews(news);
    },
    change(request, args, onNews = () => {}) {
      return this.ask(request, args, Object.assign(onNews, { isChange: true }));
    },
    look(changes = {}) {
      Object.assign(this.view, changes);
      clearTimeout(this.typing);
      return this.ask("look", { view: this.view, kind: this.fixedKind ?? null });
    },
    filter(changes) {
      if (!("search" in changes)) return this.look({ toggled: [], ...changes });
      Object.assign(this.view, { toggled: [], ...changes });
      clearTimeout(this.typing);
      this.typing = setTimeout(this.look, TYPING_MILLISECONDS);
    },
    clearFilters() { this.look({ search: "", line: null, craft: null, toggled: [] }); },
    weekOf(day) { return weekOf(this.calendar, day); },
    dayAt(day) { return this.calendar.weeks[this.weekOf(day)]?.days.find((own) => own.day === day); },
  },
  unmounted() { clearTimeout(this.typing); },
};

export const count = (number, noun) => `${number.toLocaleString("en")} ${noun}${number === 1 ? "" : "s"}`;
export const weekOf = (calendar, day) => Math.floor((day - calendar.weeks[0].days[0].day) / 7);
export const refer = ({ key, task, start, stop, day }) => ({ key, task, start, stop, day });
