#include "proto/json/fields.h"

#include "proto/text/encoding.h"
#include "proto/text/timestamp.h"

bool lk_json_number(const json_t *value, size_t min, size_t max, size_t *number)
{
    const json_int_t whole = json_integer_value(value);
    if (!json_is_integer(value) || whole < 0 || (uint64_t)whole < min || (uint64_t)whole > max) {
        return false;
    }
    *number = (size_t)whole;
    return true;
}

static lk_status must_be(const lk_field *field, bool is, const char *what, lk_error *err)
{
    return is ? LK_OK : LK_FAIL(err, LK_E_INPUT, "the field \"%s\" must be %s", field->name, what);
}

static lk_status check_size(const lk_field *field, size_t size, const char *unit, lk_error *err)
{
    if (size < field->min) {
        return LK_FAIL(err, LK_E_INPUT, "the field \"%s\" has %zu %s and needs at least %zu",
                       field->name, size, unit, field->min);
    }
    if (field->max != 0 && size > field->max) {
        return LK_FAIL(err, LK_E_INPUT, "the field \"%s\" has %zu %s; the limit is %zu",
                       field->name, size, unit, field->max);
    }
    return LK_OK;
}

static lk_status read_base64(const lk_field *field, const char *text, size_t length, lk_error *err)
{
    const size_t before = field->base64->length;
    const lk_status status = lk_base64_decode(field->base64, text, length, LK_BASE64, err);
    if (status == LK_E_INPUT) {
        return must_be(field, false, "standard base64, with padding and no line breaks", err);
    }
    LK_TRY(status);
    return check_size(field, field->base64->length - before, "bytes", err);
}

static lk_status read_string(const lk_field *field, const json_t *value, lk_error *err)
{
    const char *text = json_string_value(value);
    const size_t length = json_string_length(value);
    if (text == NULL) {
        return must_be(field, false, "a string", err);
    }
    if (field->time != NULL) {
        return must_be(field, lk_time_parse(field->time, text),
                       "a time such as 2030-01-31T12:00:00Z", err);
    }
    if (field->base64 != NULL) {
        return read_base64(field, text, length, err);
    }
    if (field->hex != NULL) {
        return lk_hex_decode(field->hex, field->max, text, length)
                   ? LK_OK
                   : LK_FAIL(err, LK_E_INPUT, "the field \"%s\" must be %zu hexadecimal digits",
                             field->name, 2 * field->max);
    }
    if (field->base64url != NULL) {
        return lk_base64_exact(field->base64url, field->max, text, length, LK_BASE64_URL)
                   ? LK_OK
                   : LK_FAIL(err, LK_E_INPUT, "the field \"%s\" must be %zu bytes in base64url",
                             field->name, field->max);
    }
    *field->text = text;
    return check_size(field, length, "bytes", err);
}

static lk_status read_value(const lk_field *field, json_t *value, lk_error *err)
{
    if (field->number != NULL) {
        const size_t max = field->max == 0 ? PTRDIFF_MAX : field->max;
        return lk_json_number(value, field->min, max, field->number)
                   ? LK_OK
                   : LK_FAIL(err, LK_E_INPUT,
                             "the field \"%s\" must be a whole number from %zu to %zu", field->name,
                             field->min, max);
    }
    if (field->integer != NULL) {
        *field->integer = json_integer_value(value);
        return must_be(field, json_is_integer(value), "a whole number", err);
    }
    if (field->flag != NULL) {
        *field->flag = json_is_true(value);
        return must_be(field, json_is_boolean(value), "true or false", err);
    }
    if (field->array != NULL) {
        *field->array = value;
        return json_is_array(value) ? check_size(field, json_array_size(value), "items", err)
                                    : must_be(field, false, "an array", err);
    }
    if (field->object != NULL) {
        *field->object = value;
        return must_be(field, json_is_object(value), "an object", err);
    }
    if (field->any != NULL) {
        *field->any = value;
        return LK_OK;
    }
    return read_string(field, value, err);
}

lk_status lk_fields_read_known(json_t *object, const lk_field *fields, size_t count, lk_error *err)
{
    if (!json_is_object(object)) {
        return LK_FAIL(err, LK_E_INPUT, "expected a JSON object");
    }
    for (size_t i = 0; i < count; i++) {
        json_t *value = json_object_get(object, fields[i].name);
        if (value != NULL && !json_is_null(value)) {
            LK_TRY(read_value(&fields[i], value, err));
        } else if (!fields[i].optional) {
            return LK_FAIL(err, LK_E_INPUT, "the field \"%s\" is missing", fields[i].name);
        }
    }
    return LK_OK;
}
