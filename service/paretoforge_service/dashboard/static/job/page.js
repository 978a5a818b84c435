// A job's page: starts its parts, and follows the job.

import { startAnalysis } from "../analysis/panel.js";
import { startDesign } from "../design/panel.js";
import { startGestures } from "../front/gestures.js";
import { startPlot } from "../front/plot.js";
import { startViews } from "../front/views.js";
import { startPreferences } from "../preferences/panel.js";
import { get } from "../shared/api.js";
import { persist } from "../shared/tasks.js";
import { startTrials } from "../trials/panel.js";
import { startWater } from "../water/view.js";
import { startActions } from "./actions.js";
import { startChoice } from "./choice.js";
import { startConvergence } from "./convergence.js";
import { startFollowing } from "./following.js";
import { startOverlay } from "./overlay.js";
import { path, update, watch } from "./state.js";
import { startSummary } from "./summary.js";
import { startTable } from "./table.js";

// First, so that the results are in view before the parts that measure them hear of them.
startFollowing();
startSummary();
startActions();
startViews();
startPlot();
startGestures();
startOverlay();
startChoice();
startPreferences();
startTable();
startDesign();
startAnalysis();
startWater();
startTrials();
startConvergence();
watch(["objectives"], () =>
  persist(async () => update({ trueFront: (await get(`${path}/reference-front`)).f })),
);
