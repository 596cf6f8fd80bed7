// The whole public interface.
#pragma once

#include "recflow/config.hpp"
#include "recflow/drivers.hpp"
#include "recflow/flood.hpp"
#include "recflow/jrrf.hpp"
#include "recflow/lag.hpp"
#include "recflow/matrix.hpp"
#include "recflow/metric.hpp"
#include "recflow/neighbors.hpp"
#include "recflow/options.hpp"
#include "recflow/removal.hpp"
#include "recflow/rqa.hpp"
#include "recflow/scan.hpp"
#include "recflow/states.hpp"
#include "recflow/threshold.hpp"
