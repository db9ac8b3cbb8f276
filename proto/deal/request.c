#include "proto/deal/request.h"

#include "core/base/memory.h"
#include "proto/deal/layout.h"
#include "proto/json/fields.h"

static void set_option(json_t **object, const char *name, bool given, json_t *value)
{
    if (given) {
        lk_json_set(object, name, value);
    } else {
        json_decref(value);
    }
}

json_t *lk_deal_request_json(const lk_deal_request *request)
{
    const struct {
        const char *name;
        const char *text;
    } texts[] = {
        {"policy", request->policy},
        {"kind", request->kind == LK_KIND_ANY ? NULL : lk_theta_kind_name(request->kind)},
        {"theta", request->theta},
        {"label", request->label},
        {"file", request->file},
    };
    json_t *object = json_object();
    for (size_t i = 0; i < LK_COUNT(texts); i++) {
        if (texts[i].text != NULL) {
            lk_json_set(&object, texts[i].name, lk_json_text(texts[i].text));
        }
    }
    if (request->layout.holder_count > 0) {
        lk_json_set(&object, "layout", lk_layout_json(&request->layout));
    }
    set_option(&object, "secret", request->secret.length > 0,
               lk_json_base64(request->secret.data, request->secret.length));
    set_option(&object, "generate", request->generate > 0,
               json_integer((json_int_t)request->generate));
    set_option(&object, "reveal", request->generate > 0 && request->hide_key, json_false());
    set_option(&object, "order", request->order > 0, json_integer((json_int_t)request->order));
    set_option(&object, "single_entry", request->single_entry, json_true());
    set_option(&object, "compact", request->compact, json_true());
    set_option(&object, "online_only", request->online_only, json_true());
    set_option(&object, "cards", request->cards, json_true());
    set_option(&object, "recipients", request->recipients.count > 0,
               lk_recipients_json(&request->recipients));
    set_option(&object, "partly_sealed", request->partly_sealed, json_true());
    set_option(&object, "delay", request->delay > 0 || request->sets_delay,
               json_integer((json_int_t)request->delay));
    set_option(&object, "drill_every", request->drill_every > 0 || request->sets_drill_every,
               json_integer((json_int_t)request->drill_every));
    return object;
}

static lk_status read_request(lk_deal_request *request, json_t *object, lk_error *err)
{
    const char *policy = NULL;
    const char *kind = NULL;
    const char *theta = NULL;
    const char *label = NULL;
    const char *file = NULL;
    bool reveal = true;
    json_t *layout = NULL;
    json_t *recipients = NULL;
    const lk_field fields[] = {
        {"policy", .text = &policy, .optional = true},
        {"layout", .object = &layout, .optional = true},
        {"secret", .base64 = &request->secret, .min = 1, .optional = true},
        {"generate", .number = &request->generate, .min = LK_MIN_GENERATED, .max = LK_MAX_SECRET,
         .optional = true},
        {"reveal", .flag = &reveal, .optional = true},
        {"order", .number = &request->order, .min = 1, .max = LK_MAX_ORDER, .optional = true},
        {"kind", .text = &kind, .optional = true},
        {"theta", .text = &theta, .optional = true},
        {"single_entry", .flag = &request->single_entry, .optional = true},
        {"compact", .flag = &request->compact, .optional = true},
        {"online_only", .flag = &request->online_only, .optional = true},
        {"cards", .flag = &request->cards, .optional = true},
        {"label", .text = &label, .optional = true},
        {"file", .text = &file, .optional = true},
        {"recipients", .object = &recipients, .optional = true},
        {"partly_sealed", .flag = &request->partly_sealed, .optional = true},
        {"delay", .number = &request->delay, .max = LK_MAX_INTERVAL, .optional = true},
        {"drill_every", .number = &request->drill_every, .max = LK_MAX_INTERVAL, .optional = true},
    };
    LK_TRY(lk_fields_read(object, fields, LK_COUNT(fields), LK_REFUSE_UNKNOWN, err));
    request->hide_key = !reveal;
    request->sets_delay = json_is_integer(json_object_get(object, "delay"));
    request->sets_drill_every = json_is_integer(json_object_get(object, "drill_every"));
    request->online_only |= request->delay > 0;
    if (!lk_text_keep(&request->policy, policy) || !lk_text_keep(&request->theta, theta) ||
        !lk_text_keep(&request->label, label) || !lk_text_keep(&request->file, file)) {
        return LK_NO_MEMORY(err);
    }
    if (kind != NULL) {
        LK_TRY(lk_theta_kind_parse(&request->kind, kind, err));
    }
    if (layout != NULL) {
        LK_TRY(lk_layout_from_json(&request->layout, layout, err));
    }
    return recipients == NULL ? LK_OK
                              : lk_recipients_from_json(&request->recipients, recipients, err);
}

lk_status lk_deal_request_from_json(lk_deal_request *request, json_t *object, lk_error *err)
{
    *request = (lk_deal_request){0};
    const lk_status status = read_request(request, object, err);
    if (status != LK_OK) {
        lk_deal_request_free(request);
    }
    return status;
}

void lk_deal_request_free(lk_deal_request *request)
{
    lk_free(request->policy);
    lk_layout_free(&request->layout);
    lk_buf_free(&request->secret);
    lk_free(request->theta);
    lk_free(request->label);
    lk_free(request->file);
    lk_recipients_free(&request->recipients);
    lk_recipients_free(&request->recoverers);
    *request = (lk_deal_request){0};
}
