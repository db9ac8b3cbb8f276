/* The sizes of a plan's share files. The public text is really written; the tokens are counted. */
#include <stdio.h>
#include <string.h>

#include "core/base/memory.h"
#include "core/scheme/committee.h"
#include "lib/plan.h"
#include "proto/share/file.h"
#include "proto/text/armor.h"

enum {
    USUAL_SECRET = 32,
    TOKEN_FRAME = 227,  /* a share's claims without its holder and parts, and its signature */
    ENTRIES_FRAME = 74, /* a part of the square without its number and entries */
    POINTS_FRAME = 22   /* a point part without its number and points */
};

static size_t base64_length(size_t bytes)
{
    return (4 * bytes + 2) / 3;
}

static size_t digits(size_t number)
{
    return (size_t)snprintf(NULL, 0, "%zu", number);
}

/* Holders of one part have different entries, so this takes the digits of the base entries. */
static size_t holding_length(const lk_design *design, size_t part)
{
    const lk_part_shape *shape = &design->description.shapes[part];
    if (shape->point_count > 0) {
        return POINTS_FRAME + digits(part + 1) + base64_length(shape->point_count * LK_KEY_BYTES);
    }
    size_t length = ENTRIES_FRAME + digits(part + 1);
    for (size_t i = 0; i < shape->orbit_count; i++) {
        const uint16_t *at = design->bases[part][i].at;
        length += 5 + digits(at[0] + 1U) + digits(at[1] + 1U) + digits(at[2] + 1U);
    }
    return length;
}

/* Signs the manifest with zeros where sealing would put ciphertext. */
static lk_status sign_draft(lk_manifest *draft, lk_error *err)
{
    const lk_access *access = &draft->description.access;
    lk_buf boxes[LK_MAX_COMMITTEES] = {0};
    size_t longest = 0;
    for (size_t i = 0; i < access->committee_count; i++) {
        boxes[i].length = lk_committee_box_length(&draft->description, i);
        longest = boxes[i].length > longest ? boxes[i].length : longest;
    }
    LK_AUTO_FREE uint8_t *zeros = NULL;
    LK_AUTO_FREE lk_wrap *wraps = NULL;
    LK_TRY(LK_NEW(zeros, longest, err));
    LK_TRY(LK_NEW(wraps, access->slot_count, err));
    for (size_t i = 0; i < access->committee_count; i++) {
        boxes[i].data = zeros;
    }
    lk_signer signer;
    lk_signer_from_seed(&signer, (const uint8_t[LK_SEED_BYTES]){0});
    lk_manifest_start(draft, &signer.public_key);
    draft->wraps = wraps;
    draft->description.boxes = boxes;
    const lk_status status = lk_manifest_sign(draft, &signer, err);
    draft->wraps = NULL;
    draft->description.boxes = NULL;
    return status;
}

/* A share file with no holder's name and an empty token. */
static lk_status common_length(size_t *length, const lk_plan *plan, const lk_deal_request *request,
                               lk_error *err)
{
    const size_t given = request->generate > 0 ? request->generate : request->secret.length;
    const size_t secret = given == 0 ? USUAL_SECRET : given > LK_MAX_SECRET ? LK_MAX_SECRET : given;
    /* The draft borrows all its members. */
    lk_manifest draft = {.description = plan->design.description,
                         .policy = plan->policy,
                         .label = request->label,
                         .file = request->file,
                         .online_only = request->online_only};
    const lk_status signed_draft = sign_draft(&draft, err);
    LK_AUTO(lk_buf) token = draft.token;
    LK_TRY(signed_draft);
    LK_TRY(lk_buf_check(&token, err));
    LK_AUTO(lk_buf) sealed = {0};
    uint8_t *bytes = lk_buf_extend(&sealed, lk_sealed_length(secret));
    if (bytes == NULL) {
        return LK_NO_MEMORY(err);
    }
    memset(bytes, 0, sealed.length);
    LK_AUTO(lk_share_form) form = {0};
    LK_AUTO(lk_buf) file = {0};
    LK_TRY(lk_share_form_init(&form, &draft, &sealed, err));
    lk_share_file_write(&file, &form, &(lk_share){.holder = {"?"}});
    *length = file.length - 1;
    return lk_buf_check(&file, err);
}

lk_status lk_plan_sizes(size_t sizes[LK_MAX_HOLDERS], const lk_plan *plan,
                        const lk_deal_request *request, lk_error *err)
{
    const lk_access *access = &plan->design.description.access;
    size_t common = 0;
    LK_TRY(common_length(&common, plan, request, err));
    memset(sizes, 0, LK_MAX_HOLDERS * sizeof *sizes);
    for (size_t part = 0; part < access->part_count; part++) {
        const size_t length = holding_length(&plan->design, part);
        for (size_t holder = 0; holder < access->holder_count; holder++) {
            sizes[holder] += lk_bits_has(access->parts[part].bits, holder) ? length : 0;
        }
    }
    for (size_t holder = 0; holder < access->holder_count; holder++) {
        const size_t name = strlen(access->holders[holder].text);
        const size_t token =
            strlen(LK_TOKEN_HEADER) + base64_length(TOKEN_FRAME + name + sizes[holder]);
        sizes[holder] = common + name + token + (token + LK_ARMOR_WIDTH - 1) / LK_ARMOR_WIDTH;
    }
    return LK_OK;
}
