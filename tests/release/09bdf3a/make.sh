#!/usr/bin/env bash
# How the JSON files here were made. Run in this folder, with the built tree of 09bdf3a as $1.
PATH=$1/build/bin:$PATH
workload="random --threads 3 --ops 3 --range 4"

cset -e "use michael 2 4 --reclaim hazard; $workload; save traces/hazard.json"
cset -e "use fraser-skiplist 2 --heights 2,1,3; $workload; save traces/skiplist.json.gz"
cset -e "use natarajan-bst 3 1; $workload; save traces/tree.json.gz"
cset -e "use clht 1; $workload; save traces/hash.json.gz"
cset -e "use harris-delete-ge 3; do delete-ge 1; save traces/delete-ge.json"
cset -e "use lazy 10; thread A: insert 20; thread B: delete 10; until A lock; step B 2
         save traces/unfinished.json"
cset -e "use mine.c 1; thread A: insert 2; thread B: delete 1; play 5A B* A*; contents
         save traces/mine.json"
cset session.cset
mv session.json traces/
cc -pthread -I"$1/traces/recorder" recorded.c -o recorded && ./recorded traces/recorded.json
rm recorded
for trace in traces/*; do
    name=${trace#traces/}
    cset-audit "$trace" --json "reports/${name%%.*}.json"
done

cset verify mine.c --ops 1 --keys 2 --json reports/verify-mine.json
for part in 1 2; do
    cset verify lazy-no-marks --ops 1 --keys 2 --shard $part/2 --json shards/$part.json
done
cset merge shards/*.json --json reports/merged.json
cset grade labs/repair labs/repair/solution.c labs/repair/starter.c --json reports/grade-repair.json
cset grade labs/race labs/race/solution.cset --json reports/grade-race.json
