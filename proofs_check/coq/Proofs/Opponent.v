(** * Following OPT

    OPT is any feasible schedule. A stop inside an edge serves nothing, so the proof follows a copy
    of OPT that stays at the last vertex at which OPT stopped. *)

From OSD Require Export Proofs.Charging Proofs.Service Proofs.Penalties.

Record opponent := { stays : nat -> vertex; stands : list position; clock : Q; plan : schedule }.

Definition fate (o : opponent) (r : request) : option Q :=
  service_time r (stands o) (clock o) (plan o).

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (k : nat) (finest : Z).
Notation d := (distance T).

Record in_step (o : opponent) : Prop := {
  stands_placed : placed T k (stands o);
  plan_possible : possible T k (clock o) (plan o) = true;
  stays_vertex : forall j, (j < k)%nat -> In (stays o j) (vertices T);
  stays_there : forall j u, (j < k)%nat -> is_at (place (stands o) j) u = true -> stays o j = u
}.

(** The copy moves at most this far from now on. *)
Definition to_go (o : opponent) : Q :=
  sum (fun j => d ⟨stays o j⟩ (place (stands o) j)) (seq 0 k) + travel T (stands o) (plan o).

Lemma to_go_nonneg o : 0 <= to_go o.
Proof.
  pose proof (travel_nonneg (T := T) (plan o) (stands o)). unfold to_go.
  enough (0 <= sum (fun j => d ⟨stays o j⟩ (place (stands o) j)) (seq 0 k)) by lra.
  apply sum_nonneg. intros. apply distance_nonneg.
Qed.

Definition absent (o : opponent) (u : vertex) (μ : moment) : Prop :=
  (forall j, (j < k)%nat -> stays o j <> u) /\ forall m, In m (plan o) -> when m <= time μ ->
  is_at (target m) u = false.

Lemma absent_earlier o u μ ν : μ ≼ ν -> absent o u ν -> absent o u μ.
Proof. intros Hle [H1 H2]. split; [easy|]. intros m Hm H. apply H2; [easy | moments]. Qed.

(** While OPT stays away from a request, it pays for all that the request pours. *)
Lemma absent_pays o r μ flood : in_step o -> is_penalty (penalty_of r) = true -> 0 <= flood ->
  is_finite (pays r (fate o r)) = true -> absent o (leaf r) μ ->
  value (poured flood r) μ <= amount (pays r (fate o r)).
Proof.
  intros [[Hk _] Hplan _ Hthere] Hr Hflood Hfinite [Hnow Hlater]. apply pays_what_it_poured; auto.
  intros t E. split; [eapply served_after_arrival, E|]. revert E.
  apply (not_served_by (T := T) k); auto. apply not_true_iff_false.
  intros (j & Hj & H%Hthere)%occupied_true; [apply (Hnow j)|]; easy || lia.
Qed.

Definition next (o : opponent) (m : move) (rest : schedule) : opponent := {|
  stays j := if (j =? who m)%nat && (height (target m) =? 0) then vertex_of (target m)
  else stays o j;
  stands := after_move (stands o) m; clock := when m; plan := rest
|}.

Definition shift (o o' : opponent) : Q := sum (fun j => d ⟨stays o j⟩ ⟨stays o' j⟩) (seq 0 k).

Section OneMove.
Variables (o : opponent) (m : move) (rest : schedule).
Hypotheses (Ho : in_step o) (Hplan : plan o = m :: rest).
Notation o' := (next o m rest).

Lemma move_parts : (who m < k)%nat /\ on_tree T (target m) /\ possible T k (when m) rest = true /\
  length (stands o) = k.
Proof. destruct Ho as [[? _] H _ _]. rewrite Hplan in H. apply possible_cons in H. tauto. Qed.

Lemma next_in_step : in_step o'.
Proof.
  destruct move_parts as (Hwho & Htarget & Hrest & Hk).
  split; cbn [next stays stands clock plan]; auto.
  - apply (placed_after k _ [m]); [apply Ho | now intros ? [<-|[]]].
  - intros j Hj. destruct (_ && _); [apply Htarget | now apply Ho].
  - intros j u Hj. rewrite place_after_move by lia. destruct (j =? who m)%nat; [|now apply Ho].
    now intros [<- ->%eq_true]%is_at_true.
Qed.

Lemma next_to_go : shift o o' + to_go o' <= to_go o.
Proof.
  destruct move_parts as (Hwho & _ & _ & Hk). unfold shift, to_go. rewrite Hplan.
  cbn [next stays stands plan travel]. rewrite !Qplus_assoc. apply Qplus_le_l.
  rewrite <- (sum_indicator k (who m) (d _ (target m)) Hwho), <- !sum_plus. apply sum_le.
  intros j Hj%in_seq. rewrite place_after_move by lia.
  destruct (Nat.eqb_spec j (who m)) as [->|]; cbn [andb only_if]; [|rewrite distance_refl; lra].
  pose proof (triangle (T := T) ⟨stays o (who m)⟩ (place (stands o) (who m)) (target m)).
  destruct (height (target m) =? 0) eqn:E; [|rewrite distance_refl; lra].
  assert (Hat : d (target m) ⟨vertex_of (target m)⟩ == 0)
    by (apply is_at_distance, is_at_true; now rewrite <- eq_true).
  pose proof (triangle (T := T) ⟨stays o (who m)⟩ (target m) ⟨vertex_of (target m)⟩).
  rewrite (distance_sym _ (target m)) at 1. lra.
Qed.

(** A subtree turns stale only when OPT leaves it. *)
Lemma next_credits from late K : credits T finest (stale T (absent o) from late) K ->
  exists K', credits T finest (stale T (absent o') from late) K' /\
  total_length K' <= total_length K + 2 * shift o o'.
Proof.
  intros [Hpos Hcovers]. destruct move_parts as (Hwho & _).
  destruct (exits finest (stays o (who m)) (stays o' (who m))) as (fresh & Hsum & Hpos' & Hfresh);
    [now apply Ho | now apply next_in_step |].
  exists (fresh ++ K). split; [split; [intros x [|]%in_app_or; auto|]|].
  - intros v z Hz Hproper (μ & Hμ & Habsent & Hflow). apply in_or_app.
    destruct (in_dec (list_eq_dec Nat.eq_dec) (stays o (who m)) (subtree_x T (region v z)))
      as [Hin|Hout].
    + left. apply Hfresh; auto. split; [easy|]. intros [H _]%Habsent. now apply (H (who m)).
    + right. apply Hcovers; auto. exists μ. split; [easy|]. split; [|easy]. intros u Hu.
      destruct (Habsent u Hu) as [Hnow Hlater]. split.
      * intros j Hj. specialize (Hnow j Hj). simpl in Hnow.
        destruct (Nat.eqb_spec j (who m)) as [Ej|]; [rewrite Ej; now intros <- | easy].
      * rewrite Hplan. intros x [<-|]; [intros _ | auto]. apply not_true_iff_false.
        intros [<- E%eq_true]%is_at_true. apply (Hnow _ Hwho). simpl. now rewrite Nat.eqb_refl, E.
  - rewrite sum_app. enough (d ⟨stays o (who m)⟩ ⟨stays o' (who m)⟩ <= shift o o') by lra.
    apply (sum_member (fun j => d ⟨stays o j⟩ ⟨stays o' j⟩));
      [intros; apply distance_nonneg | apply in_seq; lia].
Qed.

End OneMove.

(** OPT makes its moves up to time [t]. Each raises the potential by k and the credits by 2 for
    each unit of its length. *)
Theorem advance t from late p π o : shuffle k π -> in_step o ->
  forall K, credits T finest (stale T (absent o) from late) K ->
  exists o' K', in_step o' /\ (forall m, In m (plan o') -> t < when m) /\
  (forall r, t < arrival r -> fate o' r = fate o r) /\
    credits T finest (stale T (absent o') from late) K' /\
    total_length K' + 2 * to_go o' <= total_length K + 2 * to_go o /\
    potential T k p (stays o') π + of_nat k * to_go o' <= potential T k p (stays o) π
    + of_nat k * to_go o.
Proof.
  intros Hπ. remember (plan o) as S eqn:E. symmetry in E. revert o E.
  induction S as [|m rest IH]; intros o E Ho K HK.
  { exists o, K. rewrite E. split; [easy|]. split; [easy|]. split; [easy|]. split; [easy | lra]. }
  destruct (Qlt_le_dec t (when m)) as [Hlate|Hearly].
  - exists o, K. split; [easy|]. split; [|split; [easy | split; [easy | lra]]].
    destruct (move_parts o m rest Ho E) as (_ & _ & [_ H]%possible_moves & _). rewrite E.
    intros x [<-|Hx%H]; lra.
  - destruct (next_credits o m rest Ho E from late K HK) as (K1 & HK1 & Hsum1).
    destruct (IH (next o m rest) eq_refl (next_in_step o m rest Ho E) K1 HK1)
      as (o' & K' & Ho' & Hlater & Hfate & HK' & Hsum & Hpot).
    exists o', K'. split; [easy|]. split; [easy|]. split; [|split; [easy|]].
    + intros r Hr. rewrite Hfate by easy. unfold fate. rewrite E. simpl.
      compare_all; [lra | now rewrite andb_false_r].
    + pose proof (next_to_go o m rest Ho E) as Hgo. pose proof (of_nat_nonneg k).
      pose proof (potential_after_opt_moves (T := T) k p (stays o) (stays (next o m rest)) π Hπ)
        as Hrise.
      fold (shift o (next o m rest)) in Hrise. split; [lra | clear - Hgo H Hrise Hpot; nra].
Qed.

End OnHST.

Arguments in_step T : clear implicits.
Arguments to_go T : clear implicits.
