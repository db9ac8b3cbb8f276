#!/usr/bin/env bash
# The story that `make demo` tells, with the real programs. Usage: tests/demo.sh BUILD_FOLDER
# shellcheck disable=SC2016 # each command is shown as a person would type it, and expanded later
set -euo pipefail

PATH="$(cd "$1" && pwd):$PATH"
folder=$(mktemp -d "${TMPDIR:-/tmp}/latinkey-demo.XXXXXX")
dealer=

clean_up() {
    if [ -n "$dealer" ]; then
        kill "$dealer" 2>/dev/null || true
        wait "$dealer" || true
    fi
    rm -rf "$folder"
}
trap clean_up EXIT
trap 'exit 130' INT TERM HUP

bold='' plain=''
if [ -t 1 ] && [ -z "${NO_COLOR:-}" ] && [ "${TERM:-dumb}" != dumb ]; then
    bold=$'\033[1m' plain=$'\033[0m'
fi

say() {
    printf '\n%s# %s%s\n' "$bold" "$1" "$plain"
}

# run COMMAND [STATUS] shows and runs a command, and stops the demo unless it exits with STATUS.
run() {
    local status=0
    printf '$ %s\n' "$1"
    eval "$1" 2>&1 || status=$?
    if [ "$status" -ne "${2:-0}" ]; then
        echo "The demo failed: that gave exit status $status." >&2
        exit 1
    fi
}

start_dealer() {
    : >dealer.log
    run 'latinkeyd --state state --listen 127.0.0.1:0 2>dealer.log &'
    dealer=$!
    until grep -q '"listening"' dealer.log; do
        if ! kill -0 "$dealer" 2>/dev/null; then
            cat dealer.log >&2
            exit 1
        fi
        sleep 0.05
    done
    run 'export LATINKEY_PROFILE=state/admin.json'
}

# The user's own settings must not steer the demo's dealer to their real database or keys.
unset "${!LATINKEY@}"
cd "$folder"

say 'The operator starts a dealer. Its first start makes keys, a database and two profiles.'
start_dealer

say 'A real private key is dealt. It takes the director, Ann or Cat, and Bob or Dan.'
run 'openssl genpkey -algorithm ed25519 -out root.key'
run 'deal=$(latinkey deal --policy "director and (ann or cat) and (bob or dan)" \
    --label "Root key" --out shares < root.key)'
run 'ls shares'

say 'A holder can check their share at any time.'
run 'latinkey inspect shares/cat.share'

say 'Years later, Ann and Bob are away. The director and Cat are not enough.'
run 'latinkey reconstruct shares/director.share shares/cat.share' 3

say 'Dan stands in for Bob, as Cat does for Ann, and the exact bytes come back.'
run 'latinkey reconstruct shares/{director,cat,dan}.share --out recovered.key'
run 'cmp root.key recovered.key && echo identical'

say 'Holders need not meet. The operator opens a ceremony, and sends them its invitation.'
run 'id=$(latinkey ceremony open "$deal" --reason "The HSM failed" --out invitation.txt)'

say 'Each holder reads the signed terms and submits, from wherever they are.'
run 'latinkey submit --invitation invitation.txt --yes shares/director.share'
run 'latinkey submit --invitation invitation.txt --yes shares/cat.share 2>/dev/null'
run 'latinkey submit --invitation invitation.txt --yes shares/dan.share 2>/dev/null'
run 'latinkey ceremony collect "$id" --identity invitation.txt.key | cmp - root.key && echo identical'

say 'Ann is leaving. With no quorum, she alone gives Eve other entries of the same orbits.'
run 'id=$(latinkey ceremony open "$deal" --appoint eve --for ann --out appoint.txt 2>/dev/null)'
run 'latinkey submit --invitation appoint.txt --yes shares/ann.share'
run 'latinkey ceremony collect "$id" --identity appoint.txt.key --out shares/eve.share'
run 'latinkey revoke "$deal" ann'

say 'An auditor sees who is indispensable, and sees no secret.'
run 'latinkey audit --profile state/auditor.json "$deal"'

say 'The shares outlive the service: with the dealer stopped, a quorum with Eve still recovers.'
kill "$dealer"
wait "$dealer"
dealer=
run 'latinkey-recover shares/{director,eve,dan}.share | cmp - root.key && echo identical'

say 'The dealer need not be trusted either. A blind deal is made here, and names who may recover.'
start_dealer
run 'rita=$(latinkey keygen --out rita.key 2>/dev/null)'
run 'deal=$(latinkey deal --blind --recoverer "rita=$rita" --threshold 2 --holders ann,bob,cat \
    --out blind < root.key)'
run 'id=$(latinkey ceremony open "$deal" --out blind.txt 2>/dev/null)'

say "Holders encrypt their shares to Rita. Cat's machine has no network, so her reply is carried."
run 'latinkey submit --invitation blind.txt --yes blind/ann.share'
run 'latinkey submit --invitation blind.txt --yes blind/cat.share --out cat.reply 2>/dev/null'
run 'latinkey submit --invitation blind.txt --reply cat.reply 2>/dev/null'

say "The dealer only counted their approvals. Rita's machine completes the square."
run 'latinkey ceremony collect "$id" --identity rita.key | cmp - root.key && echo identical'

say 'Done. The temporary folder is removed.'
