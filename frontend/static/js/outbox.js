// Answers that the server has not yet confirmed. They outlive a reload where the browser allows.

export class Outbox {
  #answers = new Map();
  #prefix;
  #storage;

  // On a shared device the answers go with the tab.
  constructor(response, { shared }) {
    this.#prefix = `rolandic:${response}:`;
    this.#withStorage(() => {
      this.#storage = shared ? sessionStorage : localStorage;
      for (const [key, text] of Object.entries(this.#storage)) {
        if (!key.startsWith(this.#prefix)) continue;
        const answer = JSON.parse(text);
        this.#answers.set(answer.item, answer);
      }
    });
  }

  get answers() {
    return [...this.#answers.values()];
  }

  put(answer) {
    this.#answers.set(answer.item, answer);
    this.#withStorage(() => this.#storage.setItem(this.#prefix + answer.item, JSON.stringify(answer)));
  }

  // An item that has been answered again since, here or in another tab, stays.
  remove({ item, sequence }) {
    if (this.#answers.get(item)?.sequence === sequence) this.#answers.delete(item);
    this.#withStorage(() => {
      const stored = JSON.parse(this.#storage.getItem(this.#prefix + item));
      if (stored?.sequence === sequence) this.#storage.removeItem(this.#prefix + item);
    });
  }

  #withStorage(action) {
    try {
      action();
    } catch {
      // Storage is blocked or full, so the answers last only as long as the page.
    }
  }
}
