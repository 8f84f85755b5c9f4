// A released path.
#pragma once
#include "hqam/mapping/constellation.h"
