import { notify } from "./events.js";

/**
 * @import { Member } from "./api.js"
 * @typedef {Member & { event: "join" | "leave" }} Change
 */

/** Who is present in a topic: a list from the server, kept up to date by joins and leaves. */
export class Roster {
  #onMembers;
  /** @type {Map<string, Member>} */
  #members = new Map();
  /**
   * Set while a member list is awaited: the joins and leaves since the request, which the list may not show.
   * @type {Map<string, Change> | undefined}
   */
  #meanwhile;

  /** @param {(members: Member[]) => void} onMembers */
  constructor(onMembers) {
    this.#onMembers = onMembers;
  }

  /** @returns {(members: Member[]) => void} takes the list that is about to be asked for */
  expectList() {
    /** @type {Map<string, Change>} */
    const meanwhile = new Map();
    this.#meanwhile = meanwhile;
    return (members) => {
      if (this.#meanwhile !== meanwhile) return;
      this.#meanwhile = undefined;
      this.#members = new Map(members.map((member) => [member.id, member]));
      this.#apply(meanwhile.values());
    };
  }

  /** @param {Change} change */
  changed(change) {
    if (this.#meanwhile) this.#meanwhile.set(change.id, change);
    else this.#apply([change]);
  }

  /** @param {Iterable<Change>} changes */
  #apply(changes) {
    for (const { event, id, info } of changes) {
      if (event === "join") this.#members.set(id, info === undefined ? { id } : { id, info });
      else this.#members.delete(id);
    }
    notify(this.#onMembers, [...this.#members.values()]);
  }
}
