// A released path.
#pragma once
#include "hqam/diversity/nary.h"
