# @package _global_
# MLU against the group size, and against stretch and change over the measured traces.
ties: spread  # on the racks too, whose own paths are the paper's
lp: {backend: highs}
studies:
  deploy_rounding:
    view: deploy
    title: Whole weights
    show: [score, time, entries, by_group_size]
    topology: &fabrics [meta_pod_db, meta_pod_web, meta_racks_155_4, meta_racks_324_4,
                        meta_racks_365_4, meta_racks_155_all, meta_racks_324_all, meta_racks_365_all]
    scenario: {group_size: [2, 4, 8, 16, 64], rounding: [nearest, wcmp]}
    methods: [ssdo-plus]
    <<: &few {snapshots: 5, reference: bound}
  deploy_search:
    view: deploy
    topology: *fabrics
    scenario: {group_size: [2, 4, 8, 16, 64]}
    methods: [ssdo-plus-weights]
    <<: *few
  deploy_milp:
    view: deploy
    topology: [meta_pod_db, meta_pod_web]
    scenario: {group_size: [2, 4, 8, 16]}
    methods: [milp]
    <<: *few
  deploy_traces:
    title: Short paths and few changes
    show: [score, time, stretch, moved, changed, by_stretch, by_moved]
    topology: [meta_pod_db, meta_pod_web, geant, abilene]
    scenario: {in_order: true}
    methods: [ssdo-plus, ssdo-plus-follow, ssdo-plus-short, ssdo-plus-short@slack=0.05,
              ssdo-plus-short@slack=0.25, ssdo-plus-steady, ssdo-plus-steady@slack=0.05,
              ssdo-plus-steady@slack=0.25, ssdo-plus-steady@slack=0.05@group_size=16]
    snapshots: 100
