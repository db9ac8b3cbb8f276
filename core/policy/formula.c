#include "core/policy/formula.h"

#include <string.h>

#include "core/base/memory.h"
#include "core/policy/name.h"
#include "core/policy/policy.h"
#include "core/policy/scan.h"

typedef struct {
    lk_formula *formula;
    const char *text;
    size_t length;
    lk_lexeme token;
    size_t depth;
    bool joined;  /* the last term ended as a list of `and` or `or`, outside any bracket */
    size_t fault; /* the offset that an error speaks of */
    lk_error *err;
} parser;

static void advance(parser *p)
{
    p->token = lk_scan_lexeme(p->text, p->length, p->token.end);
    p->fault = p->token.start;
}

static lk_status unexpected(const parser *p, const char *wanted, const char *hint)
{
    if (p->token.kind == LK_LEXEME_END) {
        return LK_FAIL(p->err, LK_E_POLICY, "expected %s, but the policy ends", wanted);
    }
    if (p->token.kind == LK_LEXEME_UNCLOSED) {
        return LK_FAIL(p->err, LK_E_POLICY, "this quotation mark is never closed");
    }
    return LK_FAIL(p->err, LK_E_POLICY, "expected %s, but found \"%s\"%s", wanted,
                   lk_scan_show(p->token.text, p->token.length).text, hint);
}

/* What someone who wrote this token after a complete term probably meant. */
static const char *hint_after_term(const lk_lexeme *token)
{
    switch (token->kind) {
    case LK_LEXEME_WORD:
        return strchr("&|+", token->text[0]) != NULL
                   ? ". Write and, or as words"
                   : ". Put a name that has a space in double quotes";
    case LK_LEXEME_TIMES:
        return ". Write and, or as words, and a weight as in 3 of (ceo*2, ann, bob)";
    case LK_LEXEME_CLOSE:
        return ", which closes no bracket";
    case LK_LEXEME_QUOTED:
        return "";
    default:
        return ". A threshold is written 2 of (ann, bob, cat)";
    }
}

static lk_status add_term(parser *p, lk_term term, size_t *index)
{
    lk_formula *formula = p->formula;
    LK_TRY(LK_GROW(formula->terms, formula->term_count + 16, p->err));
    *index = formula->term_count++;
    term.weight = 1;
    formula->terms[*index] = term;
    p->joined = term.kind == LK_TERM_AND || term.kind == LK_TERM_OR;
    return LK_OK;
}

static lk_status parse_holder(parser *p, size_t *index)
{
    lk_formula *formula = p->formula;
    lk_name name;
    LK_TRY(lk_name_parse(&name, p->token.text, p->token.length, p->err));
    const lk_access known = {.holder_count = formula->holder_count, .holders = formula->holders};
    size_t holder = lk_access_find(&known, name.text);
    if (holder == SIZE_MAX) {
        LK_TRY(lk_check_holder_count(formula->holder_count + 1, p->err));
        LK_TRY(LK_GROW(formula->holders, formula->holder_count + 8, p->err));
        holder = formula->holder_count++;
        formula->holders[holder] = name;
    }
    const lk_term term = {.kind = LK_TERM_HOLDER,
                          .holder = holder,
                          .mentions = 1,
                          .points = 1,
                          .offset = p->token.start};
    advance(p);
    return add_term(p, term, index);
}

static lk_status parse_list(parser *p, lk_term_kind kind, size_t *index);

static lk_status parse_bracket(parser *p, lk_term_kind kind, size_t *index)
{
    if (p->depth == LK_MAX_NESTING) {
        return LK_FAIL(p->err, LK_E_LIMIT, "the nesting of brackets passes the limit of %d",
                       LK_MAX_NESTING);
    }
    p->depth++;
    advance(p);
    LK_TRY(parse_list(p, kind, index));
    if (p->token.kind != LK_LEXEME_CLOSE) {
        const char *wanted = kind == LK_TERM_THRESHOLD ? "a comma or a closing bracket"
                                                       : "\"and\", \"or\" or a closing bracket";
        return unexpected(p, wanted, hint_after_term(&p->token));
    }
    p->depth--;
    p->joined = false;
    advance(p);
    return LK_OK;
}

/* A number past every limit stays past it, however long it is. */
static bool read_number(size_t *number, const lk_lexeme *token)
{
    *number = 0;
    for (size_t i = 0; i < token->length; i++) {
        if (token->text[i] < '0' || token->text[i] > '9') {
            return false;
        }
        *number =
            *number > LK_MAX_POLICY_TEXT ? *number : *number * 10 + (size_t)(token->text[i] - '0');
    }
    return token->kind == LK_LEXEME_WORD;
}

static lk_status parse_weight(parser *p, lk_term *member)
{
    if (p->joined) {
        return LK_FAIL(p->err, LK_E_POLICY,
                       "a weight belongs to a whole member of the list. Put that member in "
                       "brackets: (ann and bob)*2");
    }
    advance(p);
    if (!read_number(&member->weight, &p->token)) {
        return unexpected(p, "a weight in digits after \"*\"", ". Write it as ceo*2");
    }
    if (member->weight == 0 || member->weight > LK_MAX_WEIGHT) {
        return LK_FAIL(p->err, LK_E_POLICY, "a weight must be from 1 to %d", LK_MAX_WEIGHT);
    }
    advance(p);
    if (p->token.kind == LK_LEXEME_AND || p->token.kind == LK_LEXEME_OR) {
        return unexpected(p, "a comma or a closing bracket after the weight",
                          ". To weigh several names together, write (ann and bob)*2");
    }
    return LK_OK;
}

static lk_status count_member(parser *p, lk_term *list, const lk_term *member)
{
    list->member_count++;
    list->votes += member->weight;
    list->mentions += member->mentions;
    list->points += member->weight * member->points;
    if (list->points - list->mentions > LK_MAX_EXTRA_POINTS) {
        p->fault = member->offset;
        return LK_FAIL(p->err, LK_E_LIMIT,
                       "the weights add more than the limit of %d votes, where a weight on a "
                       "bracket counts for each name in it. Use smaller weights",
                       LK_MAX_EXTRA_POINTS);
    }
    return LK_OK;
}

static lk_status parse_threshold(parser *p, size_t *index)
{
    const lk_lexeme number = p->token;
    size_t needed = 0;
    if (!read_number(&needed, &number)) {
        return unexpected(p, "a threshold in digits before \"of\"",
                          ". Write it as 2 of (ann, bob, cat)");
    }
    advance(p);
    advance(p);
    if (p->token.kind != LK_LEXEME_OPEN) {
        return unexpected(p, "a list in brackets after \"of\"", ". Write 2 of (ann, bob, cat)");
    }
    LK_TRY(parse_bracket(p, LK_TERM_THRESHOLD, index));
    lk_term *term = &p->formula->terms[*index];
    term->needed = needed;
    p->fault = number.start;
    if (needed > term->votes && term->votes > term->member_count) {
        return LK_FAIL(p->err, LK_E_POLICY,
                       "the threshold is impossible: the weights add up to only %zu. Lower it, or "
                       "raise a weight",
                       term->votes);
    }
    LK_TRY(lk_check_threshold(needed, term->votes, p->err));
    p->fault = p->token.start;
    return LK_OK;
}

/* Commas bind loosest, then `or`, then `and`. */
static lk_status parse_member(parser *p, lk_term_kind list, size_t *index)
{
    if (list != LK_TERM_AND) {
        return parse_list(p, list == LK_TERM_OR ? LK_TERM_AND : LK_TERM_OR, index);
    }
    switch (p->token.kind) {
    case LK_LEXEME_OPEN:
        return parse_bracket(p, LK_TERM_OR, index);
    case LK_LEXEME_WORD:
        if (lk_scan_lexeme(p->text, p->length, p->token.end).kind == LK_LEXEME_OF) {
            return parse_threshold(p, index);
        }
        return parse_holder(p, index);
    case LK_LEXEME_QUOTED:
        return parse_holder(p, index);
    default:
        return unexpected(p, "a name, a threshold or an opening bracket", "");
    }
}

static lk_status check_once(parser *p, const lk_term *member, lk_holder_set *listed)
{
    if (member->kind != LK_TERM_HOLDER) {
        return LK_OK;
    }
    if (lk_bits_has(listed->bits, member->holder)) {
        p->fault = member->offset;
        return LK_FAIL(p->err, LK_E_POLICY, "\"%s\" is named twice in one list. Remove one",
                       p->formula->holders[member->holder].text);
    }
    lk_bits_add(listed->bits, member->holder);
    return LK_OK;
}

static lk_status parse_list(parser *p, lk_term_kind kind, size_t *index)
{
    static const lk_lexeme_kind separators[] = {[LK_TERM_AND] = LK_LEXEME_AND,
                                                [LK_TERM_OR] = LK_LEXEME_OR,
                                                [LK_TERM_THRESHOLD] = LK_LEXEME_COMMA};
    lk_term list = {.kind = kind, .offset = p->token.start};
    lk_holder_set listed = {0};
    for (size_t last = 0;; advance(p)) {
        size_t member = 0;
        LK_TRY(parse_member(p, kind, &member));
        LK_TRY(check_once(p, &p->formula->terms[member], &listed));
        if (kind == LK_TERM_THRESHOLD && p->token.kind == LK_LEXEME_TIMES) {
            LK_TRY(parse_weight(p, &p->formula->terms[member]));
        }
        LK_TRY(count_member(p, &list, &p->formula->terms[member]));
        *(last == 0 ? &list.first_member : &p->formula->terms[last].next) = member;
        last = member;
        if (p->token.kind != separators[kind]) {
            break;
        }
    }
    if (list.member_count == 1 && kind != LK_TERM_THRESHOLD) {
        *index = list.first_member;
        return LK_OK;
    }
    list.needed = kind == LK_TERM_AND ? list.member_count : 1;
    return add_term(p, list, index);
}

static lk_status parse_whole(parser *p)
{
    LK_TRY(parse_list(p, LK_TERM_OR, &p->formula->root));
    if (p->token.kind != LK_LEXEME_END) {
        return unexpected(p, "\"and\", \"or\" or the end", hint_after_term(&p->token));
    }
    return LK_OK;
}

lk_status lk_formula_parse(lk_formula *formula, const char *text, size_t length, lk_error *err)
{
    *formula = (lk_formula){.term_count = 1};
    LK_TRY(lk_check_policy_length(length, err));
    parser p = {.formula = formula, .text = text, .length = length, .err = err};
    advance(&p);
    if (p.token.kind == LK_LEXEME_END) {
        return LK_FAIL(err, LK_E_POLICY,
                       "the policy is empty. Write one such as: 2 of (ann, bob, cat)");
    }
    const lk_status status = parse_whole(&p);
    if (status != LK_OK && status != LK_E_MEMORY) {
        lk_scan_locate(err, "policy", text, p.fault);
    }
    return status;
}

void lk_formula_free(lk_formula *formula)
{
    lk_free(formula->holders);
    lk_free(formula->terms);
    *formula = (lk_formula){0};
}
