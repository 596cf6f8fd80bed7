// From the structs of recflow.h to the C++ interface, and back.
#pragma once

#include <cstddef>
#include <exception>

#include "floating_point.hpp"
#include "recflow/recflow.h"
#include "recflow/recflow.hpp"

namespace recflow::c {

/// Thrown when the progress function asks to stop.
struct Stopped : std::exception {};

Series series_of(const recflow_series& given);
Embedding embedding_of(const recflow_options& given, std::size_t columns);
Options options_of(const recflow_options& given);
/// For a neighbour search, which has no rule.
Options search_options_of(recflow_options given);
LineOptions lines_of(const recflow_options& given);
LagOptions options_of(const recflow_lag_options& given);

template <class Given>
Execution execution_of(const Given& given) {
    if (given.progress == nullptr) return {given.threads, {}};
    return {given.threads, [given](double done) {
                const HostFloatingPoint floating_point;
                if (given.progress(done, given.context) != 0) throw Stopped{};
            }};
}

const char* words_for(Problem problem);
recflow_threshold_result result_of(const Threshold& found);
recflow_flow_result result_of(const Flow& found);
recflow_rqa_result result_of(const RqaSummary& found);
recflow_lag_result result_of(const Lag& found);

}  // namespace recflow::c
