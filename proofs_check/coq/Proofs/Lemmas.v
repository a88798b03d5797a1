(** * The paper's lemmas, stated for the phases of a run *)

From OSD Require Export Proofs.Competitive.

Section OnePhase.
Variables (how : reading) (choose : policy) (I : instance) (p : phase).
Notation T := (space I).
Notation k := (length (starts I)).
Notation s := (state_before p).
Hypotheses (Hlegal : forall s, legal (choose s)) (Hvalid : valid I = true).
Hypotheses (Hreading : how = Memoryless \/ k = 1%nat) (Hp : In p (run how choose I)).

Let HT : HST T := proj1 (valid_parts I Hvalid).
Local Existing Instance HT.

Theorem run_is_clear q : In q (servers s) ->
  len (major p) <= distance T q ⟨far_end (major p)⟩ /\ forall x, In x (child_edges T (major p)) ->
  covered T q (far_end x) == 0.
Proof.
  intros (i & Hi & <-)%(In_nth _ _ ⟨root⟩).
  destruct (run_phase how choose I Hlegal Hvalid Hreading p Hp) as (E & G & Hs & HG & Hend).
  rewrite (proj1 (servers_placed _ _ Hs)) in Hi. apply (f_equal major) in E. rewrite E.
  eapply phase_is_clear; eassumption.
Qed.

Theorem run_counters q e : In q (servers s) -> In e (major_edges T q) ->
  (forall μ, not_after (now s) μ = true -> before μ (began p) = true ->
  value (inflow T how s e) μ < len e) /\
  (before (now s) (began p) = true -> value (inflow T how s e) (began p) <= len e).
Proof.
  intros (i & Hi & <-)%(In_nth _ _ ⟨root⟩) He.
  destruct (run_phase how choose I Hlegal Hvalid Hreading p Hp) as (_ & _ & Hs & _ & Hend).
  rewrite (proj1 (servers_placed _ _ Hs)) in Hi. pose proof (end_of_waiting_spec how k s Hs) as H.
  rewrite Hend in H. destruct H as [[_ Hwaits] _]. specialize (fun σ => Hwaits i e σ (conj Hi He)).
  assert (Hbefore : forall μ, now s ≼ μ -> μ ≺ began p -> value (inflow T how s e) μ < len e).
  { intros μ Hnow Hμ. apply Qnot_le_lt.
    rewrite inflow_value, <- (saturation how k), has_come_true by easy. intros (σ & H%Hwaits & Hσ).
    clear - H Hσ Hnow Hμ. moments. }
  split; [intros μ ?%not_after_true ?%before_true; auto|]. intros Hlater%before_true.
  apply (not_above _ _ (now s)); eauto using inflow_regular, now_started, moment_refl.
  intros σ H%Hwaits _. clear - H Hlater. moments.
Qed.

Theorem run_phase_serves : exists r, In r (pending s) /\ reaches_leaf (moves p) r = true.
Proof.
  destruct (run_phase how choose I Hlegal Hvalid Hreading p Hp)
    as (E%(f_equal moves) & G & Hs & HG & Hend).
  rewrite E. eapply phase_serves_a_request; eassumption.
Qed.

End OnePhase.
