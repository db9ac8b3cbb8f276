#include "lib/report.h"

#include "lib/explain.h"
#include "proto/square/json.h"

static json_t *text_or_null(const char *text)
{
    return text == NULL || text[0] == '\0' ? json_null() : json_string(text);
}

json_t *lk_used_json(const lk_verdict *verdict)
{
    json_t *used = json_array();
    for (size_t i = 0; i < verdict->share_count; i++) {
        lk_json_append(&used, json_string(verdict->shares[i]->holder.text));
    }
    return used;
}

static json_t *notes_json(const lk_verdict *verdict)
{
    json_t *notes = json_array();
    for (size_t i = 0; i < verdict->note_count; i++) {
        const lk_note *note = &verdict->notes[i];
        json_t *object = json_object();
        lk_json_set(&object, "kind", json_string(lk_note_kind_name(note->kind)));
        lk_json_set(&object, "source", lk_json_text(note->source));
        if (note->holder != NULL) {
            lk_json_set(&object, "holder", lk_json_text(note->holder));
        }
        lk_json_set(&object, "message", lk_json_text(note->message));
        lk_json_append(&notes, object);
    }
    return notes;
}

json_t *lk_verdict_json(const lk_verdict *verdict)
{
    const lk_manifest *manifest = verdict->manifest;
    json_t *warnings = json_array();
    for (size_t i = 0; i < verdict->note_count; i++) {
        lk_json_append(&warnings, lk_json_text(verdict->notes[i].message));
    }
    json_t *json = json_object();
    lk_json_set(&json, "deal", text_or_null(manifest != NULL ? manifest->deal.text : NULL));
    lk_json_set(&json, "label", text_or_null(manifest != NULL ? manifest->label : NULL));
    lk_json_set(&json, "used", lk_used_json(verdict));
    lk_json_set(&json, "warnings", warnings);
    lk_json_set(&json, "notes", notes_json(verdict));
    return json;
}

/* Counts only: an entry or a part key is never shown. */
static void add_share(json_t **json, const lk_share *share)
{
    size_t entries = 0;
    for (size_t i = 0; i < share->holdings.count; i++) {
        entries += share->holdings.items[i].entry_count;
    }
    lk_json_set(json, "holder", json_string(share->holder.text));
    lk_json_set(json, "stands_for", text_or_null(share->stands_for.text));
    lk_json_set(json, "issued", lk_json_time(share->issued));
    lk_json_set(json, "part_count", json_integer((json_int_t)share->holdings.count));
    lk_json_set(json, "entry_count", json_integer((json_int_t)entries));
}

static json_t *seconds_or_null(size_t seconds)
{
    return seconds == 0 ? json_null() : json_integer((json_int_t)seconds);
}

void lk_guard_set(json_t **object, bool blind, size_t delay, size_t drill_every)
{
    lk_json_set(object, "blind", json_boolean(blind));
    lk_json_set(object, "delay", seconds_or_null(delay));
    lk_json_set(object, "drill_every", seconds_or_null(drill_every));
}

void lk_recoverers_set(json_t **object, const lk_manifest *manifest)
{
    /* A copy, since threads may share a manifest. */
    lk_json_set(object, "recoverers",
                manifest->recoverers == NULL ? json_null() : json_deep_copy(manifest->recoverers));
}

static void add_deal(json_t **json, const lk_manifest *manifest)
{
    const lk_description *description = &manifest->description;
    json_t *holders = json_array();
    for (size_t i = 0; i < description->access.holder_count; i++) {
        lk_json_append(&holders, json_string(description->access.holders[i].text));
    }
    lk_json_set(json, "deal", json_string(manifest->deal.text));
    lk_json_set(json, "label", text_or_null(manifest->label));
    lk_json_set(json, "policy", text_or_null(manifest->policy));
    lk_json_set(json, "holders", holders);
    lk_json_set(json, "dealer", json_string(lk_paserk_of(&manifest->dealer).text));
    lk_json_set(json, "inviter", json_string(lk_paserk_of(&manifest->inviter).text));
    lk_guard_set(json, manifest->blind, manifest->delay, manifest->drill_every);
    lk_recoverers_set(json, manifest);
    lk_json_set(json, "replaces", text_or_null(manifest->replaces.text));
    lk_json_set(json, "online_only", json_boolean(manifest->online_only));
    lk_json_set(json, "file", text_or_null(manifest->file));
    lk_json_set(json, "order", json_integer(description->theta.n));
    lk_json_set(json, "kind",
                json_string(lk_theta_kind_name(lk_theta_kind_of(&description->theta))));
    lk_json_set(json, "theta", lk_theta_json(&description->theta));
}

json_t *lk_inspection_json(const lk_verdict *verdict)
{
    json_t *json = json_object();
    add_share(&json, verdict->shares[0]);
    add_deal(&json, verdict->manifest);
    lk_json_set(&json, "notes", notes_json(verdict));
    return json;
}
