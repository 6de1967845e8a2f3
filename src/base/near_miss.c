#include "base/near_miss.h"

#include "base/status.h"

#include <string.h>

enum {
    LONGEST_WORD = 40,
    SHORTEST_FOR_A_SLIP = 3,
    SHORTEST_FOR_TWO_SLIPS = 6,
    SHORTEST_BEGINNING = 4,
    SLIPS_OF_A_BEGINNING = 3 /* so that a misspelling of the whole word wins */
};

static int fold(char letter) {
    if (letter >= 'A' && letter <= 'Z')
        return letter - 'A' + 'a';
    return letter == '_' ? '-' : letter;
}

/* The optimal string alignment distance. cost[i][j] is that of the first i and j letters. */
static size_t count_slips(const char *one, size_t rows, const char *other, size_t columns) {
    size_t cost[LONGEST_WORD + 1][LONGEST_WORD + 1];
    for (size_t i = 0; i <= rows; i++)
        for (size_t j = 0; j <= columns; j++) {
            if (i == 0 || j == 0) {
                cost[i][j] = i + j;
                continue;
            }
            const size_t changed = cost[i - 1][j - 1] + (fold(one[i - 1]) != fold(other[j - 1]));
            const size_t added_or_dropped = CKL_MIN(cost[i - 1][j], cost[i][j - 1]) + 1;
            cost[i][j] = CKL_MIN(changed, added_or_dropped);
            if (i > 1 && j > 1 && fold(one[i - 1]) == fold(other[j - 2]) &&
                fold(one[i - 2]) == fold(other[j - 1]))
                cost[i][j] = CKL_MIN(cost[i][j], cost[i - 2][j - 2] + 1);
        }
    return cost[rows][columns];
}

void ckl_near_miss_offer(ckl_near_miss *search, const char *word) {
    const size_t typed = strlen(search->typed), known = strlen(word);
    if (typed > LONGEST_WORD || known > LONGEST_WORD)
        return;
    const size_t allowed = typed >= SHORTEST_FOR_TWO_SLIPS ? 2 : typed >= SHORTEST_FOR_A_SLIP;
    size_t slips = count_slips(search->typed, typed, word, known);
    if (slips > allowed) {
        if (typed < SHORTEST_BEGINNING || typed > known ||
            count_slips(search->typed, typed, word, typed) > 0)
            return;
        slips = SLIPS_OF_A_BEGINNING;
    }
    if (!search->meant || slips < search->slips) {
        search->meant = word;
        search->slips = slips;
    }
}
