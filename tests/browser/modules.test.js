// The modules that compute, run in the browser that they are written for.

import assert from "node:assert/strict";
import { openPage, test } from "./support/browser.js";
import { startService } from "./support/service.js";

/** Gives a function that calls one of a module's exports; what it throws comes back as its message. */
async function load(t, path) {
  const page = await openPage(t, (await startService(t)).url);
  const module = await page.evaluateHandle((path) => import(`/assets/${path}`), path);
  const call = (name, ...args) =>
    module.evaluate(
      (module, [name, args]) => {
        try {
          return module[name](...args);
        } catch (error) {
          return error.message;
        }
      },
      [name, args],
    );
  return { module, call };
}

test("words are read as typed, and what is written reads back", async (t) => {
  const { call } = await load(t, "common/words.js");
  const alphabet = [
    "a",
    "a b",
    "f(x",
    "f(x)",
    "x,y",
    " ",
    '"a"',
    "two\nlines",
    "1",
    "a)(1 a",
    "żółć?",
    "\u202e",
  ];
  const read = (text) => call("readWord", text, { alphabet });

  assert.deepEqual(await read(" ( 0.10  a ) (1/3 a b), 1e-3 a 2 x,y"), [
    { delay: "0.10", letter: "a" },
    { delay: "1/3", letter: "a b" },
    { delay: "1e-3", letter: "a" },
    { delay: "2", letter: "x,y" },
  ]);
  assert.deepEqual(await read('[{"delay": 0.10000000000000000001, "letter": "1"}]'), [
    { delay: "0.10000000000000000001", letter: "1" },
  ]);
  assert.deepEqual(await read("[]"), []);
  for (const first of alphabet) {
    const word = [first, ...alphabet].map((letter) => ({ delay: "1", letter }));
    assert.deepEqual(await read(await call("writeWord", word)), word);
  }
  for (const [text, message] of [
    ["(1 a)(-1 a)", /^Event 2: a delay cannot be negative/],
    ["(1/0 a)", /start with a delay/],
    ["a", /start with a delay/],
    [")", /start with a delay/],
    ["(1e9999 a)", /start with a delay/],
    ["1,500 a", /^Event 1: a delay has no comma/],
    ["(1 a)(0,5 a)", /^Event 2: a delay has no comma/],
    ["(1)", /a letter must follow/],
    ["(1 a", /brackets do not match/],
    ["(1 ab)", /“ab” is not in the alphabet/],
    ["[{", /not valid JSON/],
    ["[null]", /needs a delay and a letter/],
  ]) {
    assert.match(await read(text), message, text);
  }
});

test("a count repeats an event or a group, up to the limit on a word's length", async (t) => {
  const { call } = await load(t, "common/words.js");
  const read = (text) => call("readWord", text, { alphabet: ["a", "f(x)"], observe: "outputs" });
  const rewritten = async (text) => call("writeWord", await read(text));
  for (const text of ["(0 a)×30 (1 a)", "(0 a)x30(1 a)", "(0 a) * 30, 1 a", "0 a x30, 1 a", "0 a*29 0 a 1 a"])
    assert.equal(await rewritten(text), "(0 a)×30 (1 a)", text);
  assert.equal(await rewritten("( ((1 f(x))(0 a)x9)x5 )x100"), '((1 "f(x)")(0 a)×9)×500');
  assert.equal(await rewritten("300 x3, 0 a x2"), "(300)×3 (0 a)(0 a)");
  for (const text of ["(0 a)×0", "(0 a)×", "(0 a)×2.5", "(0 a)×5,000", "(0 a)×2×2"])
    assert.match(await read(text), /^Event 1: a count is a whole number/, text);
  for (const text of ["(0 a)×200000 (0 a)", "((0 a)×999)×999", `(0 a)×${"9".repeat(400)}`])
    assert.equal(await read(text), "A word has at most 200,000 events.");
  assert.match(await read("(1 a)((0 a)×3"), /^Event 2: its brackets do not match/);
});

test("a delay alone lets time pass, where the system has outputs", async (t) => {
  const { call } = await load(t, "common/words.js");
  const read = (text, observe = "outputs") => call("readWord", text, { alphabet: ["a", "5"], observe });
  const word = [
    { delay: "300", letter: null },
    { delay: "0", letter: "5" },
    { delay: "5", letter: null },
  ];
  for (const text of ["(300)(0 5)( 5 )", "300, 0 5, 5", JSON.stringify(word)]) {
    assert.deepEqual(await read(text), word, text);
    assert.match(await read(text, "verdicts"), /^Event 1: a letter must follow/);
  }
  assert.equal(await call("writeWord", word), "(300)(0 5)(5)");
  assert.match(await read("(300"), /brackets do not match/);
  for (const text of ["1,500 a", "0,5 a"]) assert.match(await read(text), /a delay has no comma/);
});

test("an alphabet in another notation is refused, and not read as odd letters", async (t) => {
  const { call } = await load(t, "settings/values.js");
  for (const text of [
    "[type, blur]",
    "[type]",
    "['a', 'b']",
    "{a, b}",
    '"a", "b"',
    "f(x,y)",
    '["a", null]',
    '["a"',
  ])
    assert.match(await call("readLetters", text), /without brackets or quotes/, text);
  assert.deepEqual(await call("readLetters", "f(x), it's, a[0],"), ["f(x)", "it's", "a[0]"]);
  assert.deepEqual(await call("readLetters", '["[type", "f(x,y)"]'), ["[type", "f(x,y)"]);
});

test("the first difference between two answers is put into words", async (t) => {
  const { call } = await load(t, "common/answers.js");
  const word = [
    { delay: 10, letter: "call" },
    { delay: 300, letter: "flush" },
  ];
  const differ = (one, other) =>
    call(
      "firstDifference",
      word,
      [
        { name: "A", answer: one },
        { name: "B", answer: other },
      ],
      "ms",
    );
  const fires = (after) => [null, { timeouts: [{ after, output: "fire" }] }];
  assert.equal(await differ([null, "fire"], [{}, { output: "fire" }]), null);
  assert.match(
    await differ([null, "fire"], [null, null]),
    /^at event 2 \(time 310 ms\), A answers “flush” with “fire”, but B .* nothing/,
  );
  assert.match(
    await differ(fires(300), fires(299)),
    /^in the delay of event 2 \(time 309 ms\), A puts out nothing, but B puts out “fire”/,
  );
  assert.match(
    await differ([null, "fire"], fires(300)),
    /310 ms\), A puts out nothing, but B puts out “fire”/,
  );
  assert.match(await differ([true, false], true), /^after event 2 .* A rejects the word, but B accepts it/);
  assert.match(await differ([true, false], [false, false]), /^after event 1 \(time 10 ms\), A accepts/);
});

test("a timeline of two long runs shows their first difference, whichever run has it", async (t) => {
  const { module } = await load(t, "figures/timeline.js");
  const word = Array(1000).fill({ delay: 2, letter: "hit" });
  const allowed = () => Array(1000).fill("allow");
  const warned = allowed().with(50, { timeouts: [{ after: 1, output: "warn" }], output: "allow" });
  for (const [answers, first] of [
    [[allowed(), allowed().fill("deny", 900)], "deny"],
    [[allowed().fill("deny", 150), warned], "warn"],
  ]) {
    const isInView = await module.evaluate(
      async ({ timeline }, [path, word, answers, first]) => {
        const { occurrencesOf } = await import(path);
        const figure = timeline(
          answers.map((answer) => ({ occurrences: occurrencesOf(word, answer), tone: "bad" })),
        );
        document.body.replaceChildren(figure);
        while (!figure.querySelector("svg")) await new Promise(requestAnimationFrame);
        const label = [...figure.querySelectorAll(".letter")].find((each) =>
          each.textContent.includes(first),
        );
        const { left, right } = label.getBoundingClientRect();
        return left >= 0 && right <= innerWidth;
      },
      ["/assets/common/answers.js", word, answers, first],
    );
    assert.ok(isInView, first);
  }
});

test("a timeline is to scale, with round numbers, whatever the size of its constants", async (t) => {
  const { module } = await load(t, "figures/axis.js");
  for (const constant of [2, 300, 60_000, 1e9]) {
    const times = [0, constant, 3 * constant];
    const { places, width, numbers } = await module.evaluate(({ timeAxis }, times) => {
      const { place, width, ticks } = timeAxis(times, 600);
      return {
        places: times.map(place),
        width,
        numbers: ticks.filter((tick) => tick.numbered).map(({ time }) => time),
      };
    }, times);
    assert.ok(Math.abs(places[2] - 3 * places[1]) < 0.01 && places[2] > 550 && width < 620, `${places}`);
    assert.ok(numbers.length >= 3 && numbers.length <= 20, `${numbers}`);
    assert.match(String(numbers[1]), /^[125]0*$/);
  }
});

test("delays are shown exactly", async (t) => {
  const { call } = await load(t, "common/words.js");
  const delays = [0, 100, 0.5, "1/10", "2/6", 2 ** 39 + 2 ** -10];
  const written = await call(
    "writeWord",
    delays.map((delay) => ({ delay, letter: "a" })),
  );
  assert.equal(written, "(0 a)(100 a)(0.5 a)(0.1 a)(1/3 a)(549755813888.0009765625 a)");
});

test("a timeline's labels keep their order, stay in bounds and never overlap", async (t) => {
  const { call } = await load(t, "figures/axis.js");
  let seed = 1;
  const random = (below) => (seed = (seed * 48271) % 2147483647) % below;
  for (let turn = 0; turn < 50; turn++) {
    const places = Array.from({ length: 1 + random(12) }, () => 50 * random(13)).sort(
      (one, other) => one - other,
    );
    const labels = places.map((x) => ({ x, width: 20 + random(30) }));
    const middles = await call("spread", labels, 0, 600);
    let edge = 0;
    labels.forEach(({ width }, at) => {
      assert.ok(middles[at] - width / 2 >= edge - 1e-6, JSON.stringify(labels));
      edge = middles[at] + width / 2;
    });
    assert.ok(edge <= 600 + 1e-6);
  }
  assert.deepEqual(
    await call(
      "spread",
      [
        { x: 100, width: 20 },
        { x: 300, width: 20 },
      ],
      0,
      600,
    ),
    [100, 300],
  );
});

test("a timeline cuts out long waits, so that half a unit stays visible", async (t) => {
  const { module } = await load(t, "figures/axis.js");
  const times = [0.5, 1e12, 1e12 + 0.5, 2e12];
  const { places, width, ticks } = await module.evaluate(({ timeAxis }, times) => {
    const { place, width, ticks } = timeAxis(times, 600);
    return { places: times.map(place), width, ticks };
  }, times);
  assert.equal(Math.round(width), 600);
  assert.ok(ticks.length < 10 && places.every((x, at) => x - (places[at - 1] ?? 0) > 30));
});
