/* The steps that a witness blames, and those that led to them.
 *
 * A witness names the step at which a violation came to light. A lost insert shows only in the
 * final contents, long after the store that lost it. So this looks back, through the calls that the
 * witness cites, for the places where they met. Each gets a remark that is a plain fact of the run,
 * such as "B changes this at event 31". The choice is a guess, and no verdict depends on it. */
/* exported findCauses, findOffences, lastOf, samePlace */
"use strict";

const MOST_CAUSES = 10;

const lastOf = (frames, test) => frames.filter(test).pop();
const samePlace = (one, other) =>
  one.node !== undefined && one.node === other.node && one.field === other.field;
const callOf = (run, frame) =>
  (frame.running || []).map((part) => run.parts[part]).find((call) => call.thread === frame.thread);
const namedIn = (text, words) =>
  text.split(words).slice(1).some((rest) => !/^\w/.test(rest));

function touchedBy(run, frame) {
  return (frame.nodes || []).filter((_, at) => at % 3 === 0).map((part) => run.parts[part])
    .find((node) => node.id === frame.node) || {};
}

/* The frames that get a ✗, the one on the witness's own line first. */
function findOffences(run, witness) {
  const pending = run.frames.filter((frame) => frame.pending && (witness.pending ?
    witness.pending.some((row) => row.thread === frame.thread) :
    frame.at === witness.at && frame.text.endsWith("on for ever)")));
  if (pending.length) {
    return pending.sort((one, other) => (other.at === witness.at) - (one.at === witness.at));
  }
  return run.frames.filter((frame) => !frame.pending && frame.index <= witness.event).slice(-1);
}

const effectsOf = (store) =>
  ["links", "unlinks"].filter((each) => store[each]).map((each) => `${each} ${store[each]}`);

/* What the rules below share. */
function caseOf(run, witness, offences) {
  const offence = offences[0];
  const past = run.frames.slice(0, run.frames.indexOf(offence) + 1)
    .filter((frame) => !frame.pending && (!frame.reclaim || frame.ev === "free"));
  const ends = new Map();
  past.forEach((frame) => (frame.running || []).forEach((part) =>
    ends.set(run.parts[part], frame.index)));
  const remarks = new Map();
  const fillsIn = (frame) => frame.ev === "write" &&
    ["new", "record"].includes(touchedBy(run, frame).state);
  const gaps = run.frames.filter((frame) => frame.skipped).map((frame) => frame.index);
  return {
    run, witness, offence, past, remarks, ends,
    isEndless: offence.text.endsWith("on for ever)"),
    stores: past.filter((frame) => frame.writes && !fillsIn(frame)),
    /* Of events that a long run leaves out, nothing can be said. */
    isKept: (from, to) => !gaps.some((index) => from < index && index <= to),
    overlap: (one, other) => one && other && one !== other &&
      one.invoked <= ends.get(other) && other.invoked <= ends.get(one),
    remark: (frame, ...words) => frame && !offences.includes(frame) &&
      remarks.set(frame, new Set([...(remarks.get(frame) || effectsOf(frame)), ...words])),
  };
}

/* Where calls met ones that overlap them: one saw the other's store, overwrote it, or missed it. A
 * store that came only after the reader had returned is told if no other was missed. */
function remarkOnMeetings({run, past, stores, ends, isEndless, isKept, overlap, remark}, calls) {
  const missed = [];
  for (const call of calls) {
    const own = past.filter((frame) => frame.node !== undefined && callOf(run, frame) === call);
    const reads = own.filter((frame) => ["read", "cas", "rmw"].includes(frame.ev));
    const isRival = (store) => store && overlap(callOf(run, store), call);
    const seen = new Set();
    for (const access of own.filter((frame) => frame.writes || reads.includes(frame))) {
      const here = stores.filter((store) => samePlace(store, access));
      const before = lastOf(here, (store) => store.index < access.index);
      const after = here.find((store) => store.index > access.index);
      const [buffered, flushed] = [(frame) => frame.buffered, (frame) => frame.ev === "flush"].map(
        (test) => own.filter((f) => test(f) && f.index < access.index && samePlace(f, access)));
      const meetsMemory = !access.stale && (access.writes || buffered.length === flushed.length);
      if (isRival(before) && meetsMemory && !seen.has(before) &&
          isKept(before.index, access.index)) {
        const verb = reads.includes(access) ? "sees" : "overwrites";
        seen.add(before);
        remark(before, `${call.thread} ${verb} this at event ${access.index}`);
        remark(access, `${verb} ${before.thread}'s store`);
      }
      if (isRival(after) && !isEndless && access.ev === "read" && !access.stale &&
          isKept(access.index, Math.max(after.index, ends.get(call))) &&
          access === lastOf(reads, (read) => samePlace(read, access))) {
        const next = own.find((frame) => frame.index > after.index && stores.includes(frame));
        missed.push({access, after, next, inTime: after.index < ends.get(call)});
      }
    }
  }
  const anyInTime = missed.some((each) => each.inTime);
  for (const {access, after, next} of missed.filter((each) => each.inTime || !anyInTime)) {
    remark(access, `${after.thread} changes this at event ${after.index}`);
    remark(after, `${access.thread} misses this`);
    remark(next, `${access.thread} has not seen event ${after.index}`);
  }
}

/* For a wrong answer, or a leak: what the cited calls did to the structure, and what they said. */
function remarkOnCalls(facts) {
  const {run, witness, past, stores, remark, remarks} = facts;
  const cited = new Set(witness.nearby.map((line) => line.index));
  const calls = new Set(past.filter((frame) => cited.has(frame.index))
    .map((frame) => callOf(run, frame)).filter(Boolean));
  for (const store of stores) {
    const node = touchedBy(run, store);
    const isCited = calls.has(callOf(run, store));
    if (effectsOf(store).some((it) => isCited || namedIn(witness.text, ` ${it.split(" ")[1]}`))) {
      remark(store);
    }
    if (isCited && node.state === "unlinked" && !store.unlinks) {
      remark(store, `${node.name} is no longer linked`);
      remark(lastOf(stores, (each) => each.index < store.index && each.unlinks === node.name));
    }
  }
  remarkOnMeetings(facts, calls);
  if (!remarks.size) {
    stores.filter((store) => calls.has(callOf(run, store)))
      .forEach((store) => remark(store, `a store of ${callOf(run, store).operation}`));
  }
  const ends = past.filter((frame) => frame.ev === "return" && calls.has(callOf(run, frame)));
  const named = ends.filter((frame) =>
    namedIn(witness.text, `${frame.thread}'s ${callOf(run, frame).operation}`));
  const others = named.filter((frame) => frame !== facts.offence);
  for (const frame of others.length || remarks.size ? others : ends) {
    remark(frame, `the answer to ${callOf(run, frame).operation}`);
  }
}

/* The last change to the field that a thread spins on, and the lock that it failed to get. */
function remarkOnSpin({past, remark}, stuck) {
  remark(lastOf(past, (frame) => frame.writes && samePlace(frame, stuck)),
    `the last store to the field that ${stuck.thread} keeps trying`);
  const failed = lastOf(past, (frame) =>
    frame.thread === stuck.thread && frame.ev === "trylock" && !frame.acquires);
  remark(failed, "the lock is taken");
  remark(failed && lastOf(past, (frame) =>
    frame.acquires && frame.index < failed.index && samePlace(frame, failed)),
  `${stuck.thread} fails to get this lock`);
}

/* For a wait or a fault: who took the lock, or freed the node. */
function remarkOnPending(facts, stuck) {
  const {run, past, remark} = facts;
  if (stuck.holder) {
    const taken = lastOf(past, (frame) =>
      frame.acquires && frame.thread === stuck.holder && samePlace(frame, stuck));
    remark(taken, `${stuck.thread} waits for this lock`);
    return;
  }
  const name = stuck.text.split(/[ .]/)[1];
  const freed = stuck.text.endsWith("(faults)") && lastOf(past, (frame) =>
    ["free", "retire"].includes(frame.ev) &&
    (stuck.node === undefined ? touchedBy(run, frame).name === name : frame.node === stuck.node));
  const gave = (frame) => (freed ? frame.referent === freed.node : frame.text.endsWith("→ null"));
  if (freed || name === "null") {
    remark(freed, `${stuck.thread} goes on to use it`);
    remark(lastOf(past, (frame) => frame.thread === stuck.thread && !frame.writes && gave(frame)),
      `${stuck.thread} gets the reference here`);
  }
  const call = callOf(run, stuck);
  const rivals = [...facts.ends.keys()].filter((each) => facts.overlap(each, call));
  remarkOnMeetings(facts, stuck.text.endsWith("(for ever)") ? [call, ...rivals] : [call]);
  if (stuck.text.endsWith("for ever)")) {
    remarkOnSpin(facts, stuck);
  }
}

/* Each access that sequential consistency would not allow, and the store that it passes by. */
function remarkOnStale({past, remark}) {
  return past.filter((frame) => frame.stale).slice(-MOST_CAUSES / 2).flatMap((access) => {
    const newer = lastOf(past, (frame) =>
      (frame.buffered || frame.writes) && frame.ev !== "flush" &&
      frame.index < access.index && frame.thread !== access.thread && samePlace(frame, access));
    remark(access, newer ? `does not see event ${newer.index}` : "does not see the newest store");
    remark(newer, newer && newer.buffered ? `still in the buffer at event ${access.index}` :
      `${access.thread} does not see this at event ${access.index}`);
    return [access, newer];
  });
}

/* Each write that stayed in its buffer while its own thread read on, and another thread ran. */
function remarkOnBuffered({past, remark}) {
  const delayed = past.filter((frame) => frame.buffered).flatMap((write) => {
    const later = past.slice(past.indexOf(write) + 1);
    const end = later.findIndex((frame) =>
      frame.ev === "flush" && frame.thread === write.thread && samePlace(frame, write));
    const meanwhile = end < 0 ? later : later.slice(0, end);
    const read = meanwhile.find((frame) => frame.thread === write.thread && frame.ev === "read");
    return read && meanwhile.some((frame) => frame.thread !== write.thread) ? [[write, read]] : [];
  });
  return delayed.slice(-MOST_CAUSES / 2).map(([write, read]) => {
    remark(write, `still in the buffer when ${write.thread} reads at event ${read.index}`);
    return write;
  });
}

function remarkOnRace({past, offence, witness, remark}) {
  remark(lastOf(past, (frame) => frame.thread !== offence.thread && samePlace(frame, offence) &&
    [frame, offence].some((each) => each.ev !== "read") && witness.text.includes(`(${frame.at})`)),
  "the other access of the race");
}

function remarkOnRule(facts, property) {
  const {run, witness, offence, past, stores, remark} = facts;
  const call = callOf(run, offence);
  const earlier = /at event (\d+)/.exec(witness.text);
  remark(earlier && past.find((frame) => frame.index === Number(earlier[1])),
    `${offence.thread} was already here`);
  if (property !== "SP8") {
    remarkOnMeetings(facts, [call]);
    return;
  }
  const own = past.filter((frame) => callOf(run, frame) === call);
  const phase = own.slice(own.map((frame) => frame.ev).lastIndexOf("begin-modify") + 1);
  phase.filter((frame) => (offence.acquires ? frame.acquires : stores.includes(frame)))
    .forEach((frame) => remark(frame, `an earlier ${offence.acquires ? "lock" : "store"}`));
}

/* A map from frames, in order, to their remarks. */
function findCauses(run, witness, property, offences) {
  const facts = caseOf(run, witness, offences);
  const weak = new Set([...remarkOnStale(facts), ...remarkOnBuffered(facts)]);
  if (facts.offence.pending) {
    offences.forEach((stuck) => remarkOnPending(facts, stuck));
  } else if (property === "data-race-freedom") {
    remarkOnRace(facts);
  } else if (/^SP\d/.test(property)) {
    remarkOnRule(facts, property);
  } else {
    remarkOnCalls(facts);
  }
  const most = facts.isEndless ? MOST_CAUSES / 2 : MOST_CAUSES;
  return new Map(facts.past.filter((frame) => facts.remarks.has(frame))
    .filter((frame, at, all) => weak.has(frame) || at >= all.length - most)
    .map((frame) => [frame, [...facts.remarks.get(frame)].slice(0, 3).join("; ")]));
}
