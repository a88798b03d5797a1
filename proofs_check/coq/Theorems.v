(** * The theorems

    [online] and [competitive] are defined in Problem.v. [preemptive_service how choose] is the
    algorithm in the reading [how], with its free choices made by [choose]. *)

From OSD Require Import Proofs.Subsets Proofs.Lemmas Proofs.Refutation.
(* These come last, so that no name in a statement can be one from Proofs/. *)
From OSD Require Import Algorithm.Witnesses Problem.

(** [choose] makes each free choice in a way that the paper allows. *)
Definition lawful (choose : policy) : Prop := forall s, legal (choose s).

(** The canonical choices are lawful, so no theorem below is empty. *)
Theorem canonical_choices_are_lawful : lawful canonically.
Proof. intros s. exact canonical_legal. Qed.

Notation "# n" := (inject_Z (Z.of_nat n)) (at level 1).

(** ** Competitiveness *)

(** Theorem 2: with one server, [Memoryless] is online and O(h²)-competitive. *)
Theorem memoryless_is_competitive : forall choose h, lawful choose ->
  let A := preemptive_service Memoryless choose in
  online 1 A /\ competitive 1 h A (100 * #h * (#h + 1) + 50) (fun _ => 0).
Proof. intros choose h H. split; [apply is_online | apply competitive_alone]; easy || now left. Qed.

(** Theorem 2: so is [Repaired], which has the paper's counters and resets. *)
Theorem repaired_is_competitive : forall choose h, lawful choose ->
  let A := preemptive_service Repaired choose in
  online 1 A /\ competitive 1 h A (100 * #h * (#h + 1) + 50) (fun _ => 0).
Proof.
  intros choose h H. split; [apply is_online | apply competitive_alone]; easy || now right.
Qed.

(** Both keep to the cubic that the paper's line of proof gives. *)
Theorem one_server_meets_the_cubic : forall how choose h, how <> Paper -> lawful choose ->
  competitive 1 h (preemptive_service how choose)
    (50 * #h * #h * #h + 105 * #h * #h + 83 * #h + 31) (fun _ => 0).
Proof.
  intros how choose h Hhow H. eapply competitive_weaker; [| |now apply competitive_alone]; [|easy].
  fold (of_nat h). intros Hh. assert (1 <= of_nat h * of_nat h) by nra. nra.
Qed.

(** Theorems 4 and 14: with k servers, [Memoryless] is online and O(kh³)-competitive. *)
Theorem memoryless_is_competitive_for_k_servers : forall choose k h, lawful choose ->
  let A := preemptive_service Memoryless choose in
  let κ := 5 * #h * (#h + 1) + 1 in
  online k A /\ competitive k h A (3 * #k * κ * (12 * #h + 13) + 1) (fun I => 3 * κ * spread I).
Proof. intros choose k h H. split; [apply is_online; auto | now apply competitive_many]. Qed.

(** Theorem 26, its upper bound: on a star, [Memoryless] is O(k)-competitive. *)
Theorem memoryless_is_competitive_on_stars : forall choose k, lawful choose ->
  competitive k 1 (preemptive_service Memoryless choose) (825 * #k + 1) (fun I => 33 * spread I).
Proof.
  intros choose k H. eapply competitive_weaker; [| |now apply competitive_many];
    change (of_nat 1) with 1; fold (of_nat k); intros; cbv beta; lra.
Qed.

(** ** The algorithm as printed *)

(** With one server, [Paper] is online and its schedule is feasible. *)
Theorem paper_is_online_and_feasible : forall choose, lawful choose ->
  let A := preemptive_service Paper choose in
  online 1 A /\ forall I, valid I = true -> length (starts I) = 1%nat -> feasible I (A I) = true.
Proof. intros choose H. split; [apply is_online | intros; apply run_feasible]; auto. Qed.

(** It is not competitive, even on stars and with an additive term that depends on the star. *)
Theorem paper_is_not_competitive : forall C, exists T, depth T = 1%nat /\ forall extra,
  exists I S, space I = T /\ valid I = true /\ length (starts I) = 1%nat /\ feasible I S = true /\
    forall choose, lawful choose ->
      C * cost I S + extra < cost I (preemptive_service Paper choose I).
Proof. exact printed_is_not_competitive. Qed.

(** Lemma 9 is false: in the phase of tied-star, the key edge e has length 2 and G(e) length 4. *)
Theorem cut_g_can_be_too_long : valid tied_star = true /\
  exists p τ, In p (run Paper canonically tied_star) /\
    let T := space tied_star in
    let e := major p in
    let saturation := saturates_at T Paper (state_before p) in
    ordered_keys T canonical (began p) saturation 1 e = [e] /\
    stop (forecast T (began p) saturation e) = Some τ /\
    len e == 2 /\ total_length (cut_g T (saturated_by saturation τ) (fun l => l) e) == 4.
Proof.
  split; [reflexivity|].
  set (p := hd (phase_at [] Paper canonically (initial tied_star) origin)
    (run Paper canonically tied_star)).
  exists p, (moment_at 2 1). split.
  - assert (H : length (run Paper canonically tied_star) = 1%nat) by (vm_compute; reflexivity).
    unfold p. destruct (run Paper canonically tied_star); [easy | now left].
  - cbv zeta. repeat split; vm_compute; reflexivity.
Qed.

(** ** Lemmas on the way *)

(** Lemma 6: powers of two that are less than 2^z, and add up to at least 2^z, have a part that
    adds up to exactly 2^z. *)
Theorem subset_of_exact_length_exists : forall z g,
  (forall x, In x g -> len x < 2 ^ z /\ exists a, len x == 2 ^ a) -> 2 ^ z <= total_length g ->
  exists h rest, Permutation (h ++ rest) g /\ total_length h == 2 ^ z.
Proof. intros z g H1 H2. destruct (greedy_fills z g (conj H2 H1)) as (H & rest & ?). eauto. Qed.

(** The runs that the next theorems speak of: [Memoryless], or any reading with one server. *)
Definition in_scope (how : reading) (choose : policy) (I : instance) : Prop :=
  lawful choose /\ valid I = true /\ (how = Memoryless \/ length (starts I) = 1%nat).

(** The counter bounds: from the last arrival or phase up to the next phase, what reaches a major
    edge is less than its length, and at the end of such a wait it is at most that. *)
Theorem counters_stay_within_bounds : forall how choose I p q e, in_scope how choose I ->
  In p (run how choose I) -> let s := state_before p in
  In q (servers s) -> In e (major_edges (space I) q) ->
  let reaching := value (inflow (space I) how s e) in
  (forall μ, not_after (now s) μ = true -> before μ (began p) = true -> reaching μ < len e) /\
  (before (now s) (began p) = true -> reaching (began p) <= len e).
Proof. intros how choose I p q e (? & ? & ?) ?. now apply (run_counters how choose). Qed.

(** Lemmas 8 and 17: the requests that are served pay at most the service cost. *)
Theorem delay_at_most_service : forall how choose I, in_scope how choose I ->
  let S := preemptive_service how choose I in
  sum (fun r => amount (pays r (served_at I S r)))
      (filter (fun r => is_finite (served_at I S r)) (requests I)) <= service_cost I S.
Proof. intros how choose I (? & ? & ?). now apply served_delay_le_service. Qed.

(** Lemma 16: when a phase begins, each server is at least the length of the major edge away from
    the root of the relevant subtree, and none is in or beneath one of that subtree's edges. *)
Theorem no_server_in_relevant_subtree : forall how choose I p q, in_scope how choose I ->
  In p (run how choose I) -> In q (servers (state_before p)) ->
  len (major p) <= distance (space I) q (at_vertex (far_end (major p))) /\
  forall x, In x (child_edges (space I) (major p)) -> covered (space I) q (far_end x) == 0.
Proof. intros how choose I p q (? & ? & ?) ?. now apply (run_is_clear how choose). Qed.

(** Each phase serves a request. *)
Theorem every_phase_serves : forall how choose I p, in_scope how choose I ->
  In p (run how choose I) ->
  exists r, In r (pending (state_before p)) /\ reaches_leaf (moves p) r = true.
Proof. intros how choose I p (? & ? & ?). now apply (run_phase_serves how choose). Qed.
