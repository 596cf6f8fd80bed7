// Why one record among many has no answer.
#pragma once

namespace recflow {

enum class Problem {
    none,
    too_short,   ///< It gives too few states for the threshold rule and the Theiler window.
    constant,    ///< No column in use varies; or one does not, and was to be standardised.
    missing,     ///< It holds a NaN, and Options::omit_missing is false.
    infinite,    ///< It holds an infinite value.
    too_gappy,   ///< Too few states are left without its missing values.
    all_recur,   ///< Every cell recurs, so there is nothing to flood.
    unresolved,  ///< Its values span too many orders of magnitude for float64 distances.
    too_large,   ///< Its plot passes a limit on the cells to count or to hold.
};

}  // namespace recflow
