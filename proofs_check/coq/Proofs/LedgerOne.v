(** * A phase with one server (Lemmas 10 and 11)

    The key edges may come in any depth-first order. If OPT is outside X_e for the major edge e,
    all key edges are charged. If it is inside, the way to e leads toward it, and at least half
    of the key edges' length is charged, or e is the only key edge and nothing is. *)

From OSD Require Export Proofs.Visits.

Definition kappa_one (h : Q) : Q := 1 + tour_factor h.
Definition charge_one (h : Q) : Q := 7 + 6 * tour_factor h.

Section OnHST.
Context {T : tree} {HT : HST T}.
Variables (how : reading) (choose : choices) (now : moment) (saturates_at : edge -> option moment).
Hypotheses (Hhow : how <> Paper) (Hlegal : legal choose).

Notation d := (distance T).
Notation sat := (saturated_by saturates_at now).
Notation visit_all := (visit_all T how choose now saturates_at).
Notation keys := (ordered_keys T choose now saturates_at 1).
Notation h := (of_nat (depth T)).
Notation far_ends l := (map at_vertex (map far_end l)).

Lemma visit_all_alone l :
  (forall e, In e l -> ready T now saturates_at now e /\ budget e == len e) ->
  forall sv, placed T 1 sv ->
  place (after_moves sv (visit_all sv l)) 0 = last (far_ends l) (place sv 0) /\
  travel T sv (visit_all sv l) <= walk T (place sv 0) (far_ends l) + tour_factor h * total_length l.
Proof.
  induction l as [|e l IH]; intros Hl sv Hsv; [split; [easy | simpl; lra]|].
  destruct (Hl e (in_eq _ _)) as [Hready Hbudget]. pose proof Hready as [He _].
  pose proof (first_lt 1 Nat.lt_0_1 sv e Hsv) as Hfirst%Nat.lt_1_r.
  pose proof (visit_travel how choose now saturates_at 1 Hlegal Nat.lt_0_1 sv e Hsv He) as Htravel.
  pose proof (tour_is_short how choose now saturates_at Hlegal now e Hhow Hready) as Htour.
  rewrite Hbudget in Htour. pose proof (stopping_bounds 1 sv (far_end e) Hsv Nat.lt_0_1 0) as Hstop.
  unfold moved, away in *. cbn [seq sum] in Htravel.
  destruct (IH (fun x Hx => Hl x (in_cons _ _ _ Hx))
    (after_moves sv (visit T how choose now saturates_at sv e))) as [Hend Hrest];
    [auto using placed_after, visit_ok|].
  rewrite (place_after_visit how choose now saturates_at 1 Nat.lt_0_1 sv e Hsv 0), Hfirst in Hend,
    Hrest by auto.
  cbn [Serving.visit_all map walk sum Nat.eqb] in *. cbv zeta.
  rewrite after_moves_app, travel_app, last_cons. split; [easy | lra].
Qed.

Variables (sv : list position) (e : edge).
Hypotheses (Hsv : placed T 1 sv) (He : proper T e) (Hsat : sat e = true)
  (Hwhole : budget e == len e).
Hypotheses (Hclear : clear_of T e (place sv 0)) (Hnear : d (place sv 0) ⟨far_end e⟩ <= 3 * len e).

Notation S := (visit_all sv (keys e)).
Notation K := (total_length (keys e)).

Lemma keys_alone x : In x (keys e) -> ready T now saturates_at now x /\ budget x == len x.
Proof.
  intros [Hx Hready]%key_ready; auto. split; [easy|].
  apply within_deeper in Hx as [->|[Hx _]]; eauto using deeper_budget.
Qed.

Lemma service_alone : travel T sv S <= d (place sv 0) ⟨far_end e⟩ + (2 * h + tour_factor h) * K.
Proof.
  destruct (visit_all_alone _ keys_alone sv Hsv) as [_ H].
  pose proof (walk_detour (T := T) (place sv 0) ⟨far_end e⟩ (far_ends (keys e))) as Hdetour.
  assert (Htrip : round_trip T (far_end e) (map far_end (keys e))
    <= 2 * (of_nat (layers T e) * f_of_children T sat e)).
  { apply (cut_round_trip _ _ _ (key_order_rearranges choose Hlegal 1)
      (fun e => of_nat (layers T e) * f_of_children T sat e)).
    - intros x. apply Qmult_le_0_compat; [apply of_nat_nonneg | apply f_of_children_nonneg].
    - intros x _. apply layers_bound. }
  unfold round_trip in Htrip. rewrite walk_app in Htrip. set (back := walk T (last _ _) _) in Htrip.
  assert (0 <= back) by apply walk_nonneg.
  assert (f_of_children T sat e <= K) by (rewrite keys_length, f_eq by easy; apply Q.le_max_r).
  pose proof (f_of_children_nonneg sat e). pose proof (of_nat_nonneg (layers T e)).
  pose proof (of_nat_le (layers T e) (depth T) ltac:(unfold layers; lia)).
  assert (of_nat (layers T e) * f_of_children T sat e <= h * K) by nra. lra.
Qed.

Lemma major_le_keys : len e <= K.
Proof. rewrite keys_length by easy. apply len_le_f. Qed.

(** Lemma 10. *)
Theorem service_le_key_edges : travel T sv S <= (3 + 2 * h + tour_factor h) * K.
Proof. pose proof service_alone. pose proof major_le_keys. lra. Qed.

Lemma half_unguarded opt : key_pass T choose now saturates_at e = true ->
  K <= unguarded T 1 opt (keys e) + len e * (1 # 2).
Proof.
  intros Hpass. set (g u := only_if (same u (opt O)) (len e * (1 # 2))).
  pose proof He as (_ & Hlen & _).
  assert (Hg : forall u, 0 <= g u) by (intros u; unfold g; destruct (same _ _); simpl; lra).
  pose proof (key_order_rearranges choose Hlegal 1) as Horder.
  assert (Hone : sum g (subtree_x T e) <= len e * (1 # 2)).
  { unfold g. rewrite <- sum_filter.
    apply (Qle_trans _ (sum (fun _ => len e * (1 # 2)) [opt O])); [|simpl; lra].
    apply sum_incl; [apply NoDup_filter, x_distinct | intros u [_ ->%same_true]%filter_In;
      now left | intros; lra]. }
  pose proof (cut_disjoint sat (key_pass T choose now saturates_at) _ Horder g e Hg) as Hdisjoint.
  rewrite <- keys_cut in Hdisjoint.
  enough (K <= unguarded T 1 opt (keys e) + sum (fun x => sum g (subtree_x T x)) (keys e)) by lra.
  unfold unguarded. rewrite <- sum_plus. apply sum_le.
  intros x (_ & Hshort & _)%(in_proper_cut _ _ _ Horder x e Hpass).
  destruct (holds_opt T 1 opt x) eqn:E; simpl only_if at 1.
  - apply holds_opt_true in E as (j & ->%Nat.lt_1_r & Hin%(sum_member g _ _ (fun u _ => Hg u))).
    unfold g at 1 in Hin. rewrite same_refl in Hin. simpl only_if in Hin. lra.
  - pose proof (sum_nonneg g (subtree_x T x) (fun u _ => Hg u)). lra.
Qed.

Theorem phase_with_one_server opt :
  travel T sv S + kappa_one h * d (place (after_moves sv S) 0) ⟨opt O⟩
  <= kappa_one h * d (place sv 0) ⟨opt O⟩ + charge_one h * unguarded T 1 opt (keys e).
Proof.
  pose proof (of_nat_nonneg (depth T)) as Hh. pose proof He as (_ & Hlen & _).
  pose proof Hclear as [Hfar _].
  assert (Hwithin : forall x, In x (keys e) -> within T x e) by (now intros x [? _]%key_ready).
  assert (Hproper : forall x, In x (keys e) -> proper T x) by eauto using within_proper.
  pose proof (unguarded_nonneg 1 opt _ Hproper) as Hpos. pose proof service_alone as Hservice.
  pose proof major_le_keys as HK.
  assert (HW : 5 * h <= 2 * tour_factor h /\ 4 * h <= tour_factor h).
  { unfold tour_factor. destruct (depth T) as [|n]; [change (of_nat 0) with 0; lra|].
    rewrite of_nat_S. pose proof (of_nat_nonneg n). nra. }
  destruct (visit_all_ends how choose now saturates_at 1 Hlegal Nat.lt_0_1 (keys e) sv)
    as (i & x & ->%Nat.lt_1_r & Hx & Hend);
    auto using keys_nonempty.
  pose proof (distance_within (far_end x) e (within_incl x e (Hwithin x Hx) _ (far_end_in_x x)))
    as Hdown.
  rewrite Hwhole, distance_sym in Hdown.
  pose proof (triangle (T := T) ⟨far_end x⟩ ⟨far_end e⟩ ⟨opt O⟩) as Hafter. rewrite Hend.
  unfold kappa_one, charge_one. destruct (holds_opt T 1 opt e) eqn:E.
  - apply holds_opt_true in E as (j & ->%Nat.lt_1_r & Hin).
    pose proof (through_root e _ _ (proj2 Hsv O Nat.lt_0_1) Hclear Hin) as Hway.
    unfold on_route in Hway. rewrite <- Hway.
    destruct (key_pass T choose now saturates_at e) eqn:Hpass.
    + pose proof (half_unguarded opt Hpass) as Hhalf. set (U := unguarded _ _ _ _) in *.
      assert (K <= 2 * U) by lra. set (W := tour_factor h) in *.
      assert ((2 * h + W) * K <= (2 * h + W) * (2 * U)) by nra.
      assert (W * d ⟨far_end x⟩ ⟨opt O⟩ <= W * (d (place sv 0) ⟨far_end e⟩ + d ⟨far_end e⟩ ⟨opt O⟩))
        by nra.
      assert (4 * h * U <= W * U) by nra. assert (0 <= W * U) by nra. lra.
    + (* Lemma 11 *)
      assert (Ekeys : keys e = [e])
        by (rewrite keys_cut, cut_eq, Hpass; auto using key_order_rearranges).
      destruct (visit_all_alone _ keys_alone sv Hsv) as [_ Htravel]. rewrite Ekeys in *.
      destruct Hx as [<-|[]]. cbn [map walk sum] in Htravel. clear - Htravel Hfar HW Hh Hpos. nra.
  - rewrite (unguarded_all 1 opt e _ E Hwithin).
    pose proof (triangle (T := T) ⟨far_end e⟩ (place sv 0) ⟨opt O⟩) as Hback.
    rewrite (distance_sym _ (place sv 0)) in Hback.
    assert (Hgrowth : d ⟨far_end x⟩ ⟨opt O⟩ <= d (place sv 0) ⟨opt O⟩ + 4 * K) by lra.
    set (W := tour_factor h) in *.
    assert (W * d ⟨far_end x⟩ ⟨opt O⟩ <= W * (d (place sv 0) ⟨opt O⟩ + 4 * K)) by nra.
    assert (2 * h * K <= W * K) by nra. lra.
Qed.

End OnHST.
