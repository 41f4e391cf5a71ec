// Millions of values in little memory: only a 53-bit hash of each is kept, with one whole number.

/** Takes one character at a time, so that every prefix of a text can be looked up as it is read. */
export class Hash {
  private low = 0x811c9dc5;
  private high = 0x9e3779b9;

  add(code: number): void {
    this.low = Math.imul(this.low ^ code, 0x01000193);
    this.high = Math.imul(this.high ^ code, 0x5bd1e995);
    this.high ^= this.high >>> 15;
  }

  /** Never zero. Each `salt` gives an unrelated key. */
  key(salt = 0): number {
    const low = mix(this.low ^ mix(this.high + salt));
    return (mix(this.high ^ mix(this.low - salt)) >>> 11) * 2 ** 32 + low || 1;
  }

  static of(text: string): Hash {
    const hash = new Hash();
    for (let at = 0; at < text.length; at++) hash.add(text.charCodeAt(at));
    return hash;
  }
}

export function keyOf(...parts: (string | number)[]): number {
  return Hash.of(parts.join('\0')).key();
}

/** MurmurHash3's finaliser, which is in the public domain. */
function mix(value: number): number {
  const first = Math.imul(value ^ (value >>> 16), 0x85ebca6b);
  const second = Math.imul(first ^ (first >>> 13), 0xc2b2ae35);
  return (second ^ (second >>> 16)) >>> 0;
}

export class HashTable {
  size = 0;
  /** Some key was not taken, because there were `limit` already. */
  hasOverflowed = false;
  private keys = new Float64Array(1024);
  private values = new Int32Array(1024);

  constructor(private readonly limit: number) {}

  get(key: number): number | undefined {
    const slot = this.slotOf(key);
    return this.keys[slot] === 0 ? undefined : this.values[slot];
  }

  has(key: number): boolean {
    return this.get(key) !== undefined;
  }

  set(key: number, value = 0): void {
    const slot = this.slotOf(key);
    if (this.keys[slot] === 0) {
      if (this.size >= this.limit) return void (this.hasOverflowed = true);
      this.size++;
    }
    this.keys[slot] = key;
    this.values[slot] = value;
    if (this.size * 2 > this.keys.length) this.grow();
  }

  private slotOf(key: number): number {
    const mask = this.keys.length - 1;
    let slot = (key >>> 0) & mask;
    while (this.keys[slot] !== 0 && this.keys[slot] !== key) slot = (slot + 1) & mask;
    return slot;
  }

  private grow(): void {
    const { keys, values } = this;
    this.keys = new Float64Array(keys.length * 2);
    this.values = new Int32Array(keys.length * 2);
    keys.forEach((key, at) => {
      if (key === 0) return;
      const slot = this.slotOf(key);
      this.keys[slot] = key;
      this.values[slot] = values[at]!;
    });
  }
}
