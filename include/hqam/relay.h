// A released path.
#pragma once
#include "hqam/relay/network.h"
