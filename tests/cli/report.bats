#!/usr/bin/env bats
load common

verdicts() {
    field "[.checks[] | select($1) | .verdict] | unique" report --no-figures -o page.html
}

@test "true theory agrees, a weak hash is set apart, and limits are not tests" {
    cuckoolab run --buckets 64 --keys 28 --trials 3000
    cuckoolab run --buckets 64 --keys 28 --trials 3000 --hash multiply-shift --key-pattern consecutive
    cuckoolab run --buckets 64 --keys 3 --trials 10 --measure stash
    cuckoolab run --choices 3 --buckets 30,3000 --load 0.8 --trials 30 --measure capacity
    cuckoolab run --model tagged --tag-bits 4 --buckets 16 --keys 4 --trials 10
    expect '[.checks[] | select(.run_id == 1 and .verdict == "agrees") | .quantity] ==
            ["failure rate", "stash law", "tree sizes", "cycle lengths"] and
            (.level * .tests - 0.001 | fabs) < 1e-12' report --no-figures -o page.html
    same "$(verdicts '.run_id == 2 and .quantity == "tree sizes"')" '["hash differs"]'
    same "$(verdicts '.run_id == 3')" '["too few trials"]'
    same "$(verdicts '.run_id == 4 and .quantity == "peeling threshold"')" '["away from limit"]'
    same "$(verdicts '.run_id == 5 and .quantity == "placement threshold"')" '["near limit"]'
    holds "$(cat page.html)" "Runs with nothing to compare: 1 of 6."
}

@test "every kind of test can fail, and the page then opens with it" {
    command -v sqlite3 >/dev/null || skip "the sqlite3 shell is not installed"
    cuckoolab run --buckets 64 --keys 28 --trials 3000
    sqlite3 cuckoolab.db "UPDATE predictions SET value = 2 * value WHERE x > 0 OR quantity LIKE 'failure%'"
    same "$(verdicts '.method != "asymptotic"')" '["differs"]'
    holds "$(grep -m1 'class="bad"' page.html)" "contradicted in 4 tests"
}

@test "the page stands alone, and each command on it works" {
    command -v gnuplot >/dev/null || skip "gnuplot is not installed"
    cuckoolab run --db "it's.db" --buckets 20 --keys 8,10 --trials 200 --measure stash
    expect '.figures == 3' report --db "it's.db" -o page.html
    run -1 grep -Ei "<script|<link|src=|@import|href=[\"'][^#]|url\([^#]" page.html
    same "$(grep -oE " id=[\"'][^\"']*" page.html | sort | uniq -d)" ""
    sed -n "s/.*<pre>\(.*\)<\/pre>.*/\1/p" page.html | sed "s/&#39;/'/g" >commands.sh
    [ "$(wc -l <commands.sh)" -ge 8 ]
    bash -e commands.sh
    [ -s failure-by-load.svg ]
}

@test "in a browser the page fits a phone and a desktop" {
    browser=$(command -v chromium || command -v chromium-browser) || skip "Chromium is not installed"
    command -v gnuplot >/dev/null || skip "gnuplot is not installed"
    cuckoolab run --buckets 20 --keys 9 --trials 200 --measure stash
    cuckoolab report -o page.html --title "<script>document.title='ran'</script>$(printf 'x%.0s' {1..80})"
    cat >frames.html <<'END'
<iframe src="page.html" width="360"></iframe><iframe src="page.html" width="1280"></iframe>
<script>
onload = () => document.body.append([...document.querySelectorAll("iframe")].map(frame => {
  const page = frame.contentDocument, root = page.documentElement;
  page.querySelectorAll("details").forEach(part => part.open = true);
  const figure = page.querySelector("figure svg").getBoundingClientRect();
  return [frame.width, root.scrollWidth <= root.clientWidth, figure.width > 300,
          figure.height > 200, page.scripts.length].join(":");
}).join(" "));
</script>
END
    mkdir profile
    local flags=(--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking
        --disable-component-update --disable-sync --host-resolver-rules='MAP * ~NOTFOUND'
        --user-data-dir="$PWD/profile" --allow-file-access-from-files)
    # Chromium refuses to start its sandbox as root.
    [ "$(id -u)" != 0 ] || flags+=(--no-sandbox)
    run -0 --separate-stderr timeout 120 "$browser" "${flags[@]}" --dump-dom "file://$PWD/frames.html"
    holds "$output" "360:true:true:true:0 1280:true:true:true:0"
}

@test "a core is compared once, however many below it are empty" {
    cuckoolab run --slots 8 --buckets 1000 --load 0.05 --trials 50 --measure cores
    expect '[.checks[].quantity] == ["peel rate", "buckets in the core"]' report --no-figures -o page.html
    same "$(cuckoolab plot core-by-load --to gp -o - | grep -c '^0[.]05 ')" 2 # a point, and its limit
}

@test "two trials neither confirm a limit nor deny it" {
    cuckoolab run --choices 3 --buckets 100 --trials 2 --measure capacity
    same "$(verdicts '.quantity == "placement threshold"')" '["too few trials"]'
}

@test "a lucky mean with a vague interval is not near its limit" {
    cuckoolab run --choices 3 --buckets 300 --load 0.84 --trials 2 --measure cores
    same "$(verdicts true)" '["too few trials"]'
}

@test "the Poisson laws are near in a large table, and away in a tiny one" {
    cuckoolab run --model partite,directed --buckets 6,4000 --load 0.34 --trials 2e4 --measure components
    cuckoolab run --choices 3 --model partite --buckets 3000 --load 0.1 --trials 2e4 --measure components
    local checks=(report --no-figures -o x.html --table checks)
    same "$(field 'map(select(.quantity == "Poisson law of cycles") | .verdict) | join(",")' "${checks[@]}")" \
        "away from limit,near limit,away from limit,near limit,near limit"
    expect 'map(select(.quantity == "law of buckets on cycles" and .verdict == "near limit") | .run_id) == [2, 4]' "${checks[@]}"
    expect 'map(select(.quantity == "tree sizes" and .run_id == 5) | .verdict) == ["agrees"]' "${checks[@]}"
}
